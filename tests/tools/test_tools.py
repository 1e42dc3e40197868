"""Reads what other tools really write, and compares it with the automaton that they hold.

The packages are those of .ci/requirements-tools.txt. Without them the tests are skipped, or fail if
SYNCHRO_REQUIRE_TOOLS is 1. $SYNCHRO names the built command.
"""

import importlib
import json
import os
import random
import subprocess
import tempfile
import unittest
from pathlib import Path

SEEDS = range(6)
LETTERS = ["a", "b", "c"]


def require(name):
    try:
        return importlib.import_module(name)
    except ImportError as error:
        if os.environ.get("SYNCHRO_REQUIRE_TOOLS") == "1":
            raise
        reason = f"{error.name} is missing: install .ci/requirements-tools.txt"
        raise unittest.SkipTest(reason) from error


def machines(name=lambda number: f"q{number}"):
    """Complete machines as {state: {letter: target}}. The first letter is a cycle."""
    for seed in SEEDS:
        draw = random.Random(seed)
        states = [name(number) for number in range(4 + seed)]
        letters = LETTERS[:2 + seed % 2]
        table = {state: {letter: draw.choice(states) for letter in letters} for state in states}
        for state, successor in zip(states, states[1:] + states[:1]):
            table[state]["a"] = successor
        yield table


def edges_of(table):
    return [(state, letter, target)
            for state, row in table.items() for letter, target in row.items()]


class Case(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def expect(self, form, text, edges, may_refuse=False):
        """The text must give exactly these edges, or else be refused as ambiguous if it may."""
        with self.subTest(form=form, text=text):
            run = subprocess.run([os.environ["SYNCHRO"], "convert", "--to", "json"], input=text,
                                 capture_output=True, encoding="utf-8", timeout=120, check=False)
            if may_refuse and run.returncode == 2 and "ambiguous" in run.stderr:
                return
            self.assertEqual(run.returncode, 0, run.stderr)
            read = json.loads(run.stdout)
            states, letters = (range(names) if isinstance(names, int) else names
                               for names in (read["states"], read["letters"]))
            found = {(str(state), str(letter), str(states[target]))
                     for state, row in zip(states, read["targets"])
                     for letter, target in zip(letters, row) if target is not None}
            expected = {tuple(map(str, edge)) for edge in edges}
            self.assertEqual(found, expected)
            self.assertEqual(len(states), len({edge[0] for edge in expected}))
            self.assertEqual(len(letters), len({edge[1] for edge in expected}))


class Pandas(Case):
    def setUp(self):
        super().setUp()
        self.pandas = require("pandas")
        require("tabulate")

    def expect_frame(self, frame):
        edges = edges_of(frame.to_dict(orient="index"))
        named = frame.rename_axis("state")
        texts = {
            "csv": frame.to_csv(),
            "tsv": named.to_csv(sep="\t"),
            "reset index": named.reset_index().to_csv(),
            "transposed": frame.T.to_csv(),
            "markdown": named.to_markdown(),
            "grid": named.to_markdown(tablefmt="grid"),
            "string": frame.to_string(),
            "named string": named.to_string(),
            "records": named.reset_index().to_json(orient="records"),
        }
        for orient in ("columns", "index", "split"):
            texts[orient] = frame.to_json(orient=orient)
        outputs = self.pandas.DataFrame(1, index=frame.index, columns=frame.columns)
        grouped = self.pandas.concat({"next": named, "output": outputs}, axis=1)
        texts["two headers"] = grouped.to_csv()
        for form, text in texts.items():
            self.expect(form, text, edges)

    def test_named_states(self):
        for table in machines():
            frame = self.pandas.DataFrame.from_dict(table, orient="index")
            self.expect_frame(frame)
            self.expect("no index", frame.to_csv(index=False), edges_of(table), may_refuse=True)

    def test_numbered_states(self):
        for table in machines(int):
            frame = self.pandas.DataFrame.from_dict(table, orient="index")
            self.expect_frame(frame)
            self.expect("no index", frame.to_csv(index=False), edges_of(table))
            self.expect("bare records", frame.to_json(orient="records"), edges_of(table))

    def test_missing_values(self):
        for table in machines(int):
            del table[1]["b"]
            frame = self.pandas.DataFrame.from_dict(table, orient="index").sort_index()
            self.expect("csv", frame.to_csv(), edges_of(table))
            self.expect("no index", frame.to_csv(index=False), edges_of(table))
            self.expect("json", frame.to_json(), edges_of(table))

    def test_edges(self):
        for table in machines():
            frame = self.pandas.DataFrame(edges_of(table), columns=["source", "event", "target"])
            edges = frame.to_numpy().tolist()
            self.expect("csv", frame.to_csv(), edges)
            self.expect("no header", frame.to_csv(index=False, header=False), edges)
            for orient in ("columns", "records", "split", "values"):
                self.expect(orient, frame.to_json(orient=orient), edges)


class Networkx(Case):
    def test_multigraph(self):
        networkx = require("networkx")
        require("pandas")
        require("pydot")
        for table in [*machines(), *machines(int)]:
            graph = networkx.MultiDiGraph()
            for state, letter, target in edges_of(table):
                graph.add_edge(state, target, label=letter)
            edges = [(state, letter, target) for state, target, letter in graph.edges(data="label")]
            self.expect("dot", networkx.nx_pydot.to_pydot(graph).to_string(), edges)
            self.expect("node link", json.dumps(networkx.node_link_data(graph)), edges)
            self.expect("frame", networkx.to_pandas_edgelist(graph).to_csv(index=False), edges)
            self.expect("edges", json.dumps(list(graph.edges(data=True))), edges)
            for delimiter in ",\t ":
                lines = networkx.generate_edgelist(graph, delimiter=delimiter, data=["label"])
                self.expect("edge list", "\n".join(lines) + "\n", edges)


class Aalpy(Case):
    def test_saved_models(self):
        utils = require("aalpy.utils")
        for seed in SEEDS:
            random.seed(seed)
            for kind in ("dfa", "mealy", "moore"):
                model = utils.generate_random_deterministic_automata(kind, 4 + seed, 3, 2)
                edges = [(state.state_id, letter, target.state_id)
                         for state in model.states for letter, target in state.transitions.items()]
                utils.save_automaton_to_file(model, str(self.folder / "model"))
                self.expect(kind, (self.folder / "model.dot").read_text(), edges)


class Pytransitions(Case):
    def test_graph_markup_and_lists(self):
        extensions = require("transitions.extensions")
        require("graphviz")
        for table in machines():
            states = list(table)
            rules = [[letter, state, target] for state, letter, target in edges_of(table)]
            rules += [["clear", "*", states[0]], ["wait", states, "="], ["log", states[1:], None],
                      ["log", states[0], states[1]]]
            machine = extensions.GraphMachine(states=states, transitions=rules, initial=states[0],
                                              auto_transitions=False, graph_engine="graphviz")
            edges = [(state, trigger, moves[0].dest or state)
                     for trigger, event in machine.events.items()
                     for state, moves in event.transitions.items()]
            self.expect("dot", machine.get_graph().source, edges)
            self.expect("markup", json.dumps(machine.markup), edges)
            self.expect("lists", json.dumps({"states": states, "transitions": rules}), edges)


class AutomataLib(Case):
    def test_parameters(self):
        dfa = require("automata.fa.dfa")
        nfa = require("automata.fa.nfa")
        for table in [*machines(), *machines(int)]:
            first = next(iter(table))
            model = dfa.DFA(states=set(table), input_symbols=set(table[first]), transitions=table,
                            initial_state=first, final_states={first})
            edges = [(state, letter, target) for state, target, letter in model.iter_transitions()]
            for written in (model, nfa.NFA.from_dfa(model)):
                text = json.dumps(written.input_parameters, default=plain)
                self.expect(type(written).__name__, text, edges)
            self.expect("transitions", json.dumps(model.transitions, default=plain), edges)


def plain(value):
    return dict(value) if hasattr(value, "items") else sorted(value)


if __name__ == "__main__":
    unittest.main()

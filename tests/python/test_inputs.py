"""Each kind of automaton, with real objects of the other libraries."""

import networkx
import numpy
import pytest
import synchro
from aalpy import automata as aalpy
from automata.fa.dfa import DFA
from automata.fa.nfa import NFA
from FAdo import fa as fado
from oracle import CERNY, random_machine, replay, threshold

STATES = ["idle", "busy", "wait", "done", "lost", "init"]


def to_aalpy(machine, state_class, machine_class):
    states = {name: state_class(name) for name in machine}
    for name, row in machine.items():
        for letter, target in row.items():
            states[name].transitions[letter] = states[target]
    return machine_class(states["idle"], list(states.values()))


def to_automata_lib(machine):
    return DFA(
        states=set(machine),
        input_symbols=set("abc"),
        transitions=machine,
        initial_state="idle",
        final_states=set(),
        allow_partial=any(len(row) < 3 for row in machine.values()),
    )


def to_fado(machine, kind=fado.DFA):
    built = kind()
    places = {name: built.addState(name) for name in machine}
    for name, row in machine.items():
        for letter, target in row.items():
            built.addTransition(places[name], letter, places[target])
    return built


def to_networkx(machine):
    graph = networkx.MultiDiGraph()
    graph.add_nodes_from(machine)
    for name, row in machine.items():
        for letter, target in row.items():
            graph.add_edge(name, target, label=letter)
    return graph


BUILDERS = {
    "dict": lambda machine: machine,
    "aalpy-dfa": lambda machine: to_aalpy(machine, aalpy.DfaState, aalpy.Dfa),
    "aalpy-mealy": lambda machine: to_aalpy(machine, aalpy.MealyState, aalpy.MealyMachine),
    "aalpy-moore": lambda machine: to_aalpy(machine, aalpy.MooreState, aalpy.MooreMachine),
    "automata-lib": to_automata_lib,
    "fado": to_fado,
    "fado-nfa": lambda machine: to_fado(machine, fado.NFA),
    "networkx": to_networkx,
}


@pytest.mark.parametrize("gaps", [0, 0.1])
@pytest.mark.parametrize("kind", BUILDERS)
def test_answers_agree_with_a_plain_search(kind, gaps):
    words = 0
    for seed in range(40):
        machine = random_machine(seed, STATES, "abc", gaps)
        options = {"to": "done", "from_": {"idle", "busy", "lost"}} if seed % 2 else {}
        result = synchro.solve(BUILDERS[kind](machine), **options)
        assert result.length == threshold(machine, **options)
        if result.word is not None:
            end = getattr(result.final_state, "state_id", result.final_state)
            assert replay(machine, result.word, options.get("from_")) == {end}
            words += 1
    assert words > 10


def test_the_callers_own_objects_come_back():
    here, there, letter = object(), object(), object()
    result = synchro.solve({here: {letter: there}, there: {letter: there}})
    assert result.word[0] is letter and result.final_state is there


def test_aalpy_states_come_back_and_may_share_an_id():
    machine = BUILDERS["aalpy-dfa"](random_machine(1, STATES, "abc"))
    for state in machine.states:
        state.state_id = "s"
    end = synchro.solve(machine).final_state
    result = synchro.solve(machine, to=end)
    for state in machine.states:
        machine.execute_sequence(state, result.word)
        assert machine.current_state is end
    with pytest.raises(synchro.UsageError, match="6 states are called 's'"):
        synchro.solve(machine, to="s")


def test_fado_states_need_not_be_hashable():
    machine = to_fado({"p": {"a": "q"}, "q": {"a": "q"}})
    machine.States = [{0}, {0, 1}]
    assert synchro.solve(machine, to={0, 1}).final_state is machine.States[1]


def test_networkx_edges_may_carry_several_letters_under_any_attribute():
    graph = networkx.DiGraph([(0, 1, {"on": ["a", "b"]}), (1, 1, {"on": "a"}), (1, 0, {"on": "b"})])
    assert synchro.solve(graph, edge_label="on").word == ["a"]
    with pytest.raises(synchro.InputError, match=r"edge_label.*\['on'\]"):
        synchro.solve(graph)


@pytest.mark.parametrize("dtype", ["int8", "uint8", ">i4", "int64", "uint64", object])
def test_arrays_of_any_integer_type_and_layout(dtype):
    table = numpy.array(CERNY, dtype=dtype)
    strided = table.repeat(2, axis=1)[:, ::2]
    for view in (table, numpy.asfortranarray(table), strided, list(table)):
        assert synchro.as_automaton(view).rows() == CERNY


def test_undefined_transitions_in_tables():
    rows = [[1, -1], [1, 0]]
    masked = numpy.ma.masked_array([[1, 0], [1, 0]], mask=[[0, 1], [0, 0]])
    for table in (rows, [(1, None), (1, 0)], numpy.array(rows), masked, [{0: 1}, {0: 1, 1: 0}]):
        assert synchro.as_automaton(table).rows() == rows


def forked_nfa(letter):
    transitions = {"p": {letter: {"p", "q"}}, "q": {}}
    return NFA(
        states={"p", "q"},
        input_symbols={"a"},
        transitions=transitions,
        initial_state="p",
        final_states=set(),
    )


def forked_fado():
    machine = to_fado({"p": {"a": "p"}, "q": {}}, fado.NFA)
    machine.addTransition(0, "a", 1)
    return machine


FORKED_GRAPH = networkx.DiGraph([("p", "p", {"label": "a"}), ("p", "q", {"label": "a"})])
BAD_TRANSITIONS = [
    ([[0, 1], [0, 2]], 1, 1, "no state 2"),
    ([[0, -2], [0, 1]], 0, 1, "no state -2"),
    ([[0, 2**32], [0, 1]], 0, 1, "no state 4294967296"),
    ([[0, 1], [True, 1]], 1, 0, "not an integer"),
    ([[0, 1.0], [0, 1]], 0, 1, "not an integer"),
    ([[0, "1"], [0, 1]], 0, 1, "not an integer"),
    ([[0, 1], [0], [0, 1, 1]], 1, 1, "the row has 1 targets"),
    (numpy.array(CERNY).T, 0, 1, "transposed"),
    (numpy.array([[0, 2**32], [0, 1]]), 0, 1, "no state 4294967296"),
    (numpy.array([[0, 2**64 - 1], [0, 1]], dtype="uint64"), 0, 1, "no state 1844"),
    (numpy.array([[0, -2], [0, 1]]), 0, 1, "no state -2"),
    (numpy.zeros((2, 2)), 0, 0, "not an integer"),
    (numpy.eye(2, dtype=bool), 0, 0, "not an integer"),
    ([[0, numpy.True_], [0, 1]], 0, 1, "not an integer"),
    ({"p": {"a": "typo"}}, "p", "a", "'typo' is not among the states"),
    ({"p": {"a": {"p", "q"}}, "q": {}}, "p", "a", "not deterministic"),
    ({0: {"a": True}, 1: {"a": 1}}, 0, "a", "True is not among the states"),
    ({"p": {1: "p"}, "q": {True: "p"}}, "q", True, "differs only in type"),
    ({"p": {(1,): "p"}, "q": {(1.0,): "p"}}, "q", (1.0,), "differs only in type"),
    (FORKED_GRAPH, "p", "a", "not deterministic"),
    (forked_nfa("a"), "p", "a", "not deterministic"),
    (forked_nfa(""), "p", "", "without a letter"),
    (forked_fado(), "p", "a", "not deterministic"),
]


@pytest.mark.parametrize("automaton, state, letter, cause", BAD_TRANSITIONS)
def test_a_bad_transition_is_named(automaton, state, letter, cause):
    with pytest.raises(synchro.InputError, match=cause) as caught:
        synchro.solve(automaton)
    assert (caught.value.state, caught.value.letter) == (state, letter)
    assert str(caught.value).startswith(f"state {state!r}, letter {letter!r}: ")


@pytest.mark.parametrize(
    "automaton, cause",
    [
        ([], "at least one state"),
        ({}, "at least one state"),
        ([[]], "at least one letter"),
        ([0, 1], "not a row"),
        ([{0, 1}, {0, 1}], "not a row"),
        ([[0]] * 65535, "past the limit"),
        (numpy.zeros(4, dtype=int), "shape"),
        ({"p": ["p"]}, "not a dict"),
        ({"p": {1: "p"}, "q": {"1": "p"}}, "letters 1 and '1' differ only"),
        ({1: {"a": 1}, "1": {"a": 1}}, "states 1 and '1' differ only"),
        (networkx.path_graph(2), "must be directed"),
        (networkx.DiGraph([(0, 1, {"label": "a"}), (1, 0)]), "has no 'label'"),
        (networkx.DiGraph([(0, 0, {"label": "a/x", "input": "a"})]), "edge_label"),
        (aalpy.Onfsm(None, []), "Onfsm is not a deterministic"),
    ],
)
def test_what_is_no_automaton_is_refused(automaton, cause):
    with pytest.raises(synchro.InputError, match=cause):
        synchro.solve(automaton)


def test_other_objects_are_refused():
    with pytest.raises(TypeError, match="cannot take a float"):
        synchro.solve(1.5)

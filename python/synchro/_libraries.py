"""Automata from the objects of other libraries, none of which is imported."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from ._automaton import Automaton
from ._errors import InputError
from ._labels import as_integer, name_of
from ._transitions import Transitions

_NEEDS_A_LETTER = "a transition without a letter is not deterministic"
_FADO_EPSILON = "@epsilon"
_EDGE_LABELS = ("label", "letter", "symbol", "input")


def _in_order(labels: Iterable[Any]) -> tuple[Any, ...]:
    """The order of a set changes from run to run, and the choice among shortest words with it."""
    return tuple(sorted(labels, key=name_of))


def from_aalpy(machine: Any) -> Automaton:
    states = tuple(machine.states)
    if len(set(states)) < len(states):
        raise InputError("a state stands twice in the machine's list of states")
    transitions = Transitions(states, ids=tuple(state.state_id for state in states))
    for source, state in enumerate(states):
        for letter, target in state.transitions.items():
            transitions.add_to_state(source, letter, target)
    return transitions.automaton()


def from_automata_lib(machine: Any, *, is_nfa: bool) -> Automaton:
    states = _in_order(machine.states)
    transitions = Transitions(states, _in_order(machine.input_symbols))
    for source, state in enumerate(states):
        for letter, entry in machine.transitions.get(state, {}).items():
            if is_nfa and entry and letter == "":
                raise transitions.refuse(source, letter, _NEEDS_A_LETTER)
            for target in _in_order(entry) if is_nfa else [entry]:
                transitions.add_to_state(source, letter, target)
    return transitions.automaton()


def from_fado(machine: Any, *, is_nfa: bool) -> Automaton:
    """FAdo's transitions lead between places in `States`, whose names need not be hashable."""
    places = range(len(machine.States))
    transitions = Transitions(tuple(machine.States), _in_order(machine.Sigma))
    for source, row in machine.delta.items():
        if as_integer(source) not in places:
            raise InputError(f"there are transitions from {source!r}, which is no index of a state")
        for letter, entry in row.items():
            if letter == _FADO_EPSILON and entry != set():
                raise transitions.refuse(source, letter, _NEEDS_A_LETTER)
            for target in entry if is_nfa else [entry]:
                if as_integer(target) not in places:
                    raise transitions.refuse(source, letter, f"{target!r} is no index of a state")
                transitions.add(source, letter, target)
    return transitions.automaton()


def _letter_attribute(graph: Any) -> str:
    used = {name for _, _, data in graph.edges(data=True) for name in data}
    found = [name for name in _EDGE_LABELS if name in used]
    if len(found) == 1:
        return found[0]
    raise InputError(
        "say with `edge_label` which attribute of the edges holds the letter; "
        f"they have {sorted(used, key=str)!r}"
    )


def from_networkx(graph: Any, edge_label: str | None) -> Automaton:
    if not graph.is_directed():
        raise InputError("the graph must be directed: a DiGraph or a MultiDiGraph")
    attribute = _letter_attribute(graph) if edge_label is None else edge_label
    places = {node: place for place, node in enumerate(graph)}
    transitions = Transitions(tuple(places))
    for source, target, data in graph.edges(data=True):
        label = data.get(attribute)
        if label is None:
            raise InputError(f"state {source!r}: the edge to {target!r} has no {attribute!r}")
        for letter in _in_order(label) if isinstance(label, (list, set)) else [label]:
            transitions.add(places[source], letter, places[target])
    return transitions.automaton()

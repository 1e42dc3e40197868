"""Automata from labelled transitions, such as those of a dict of dicts."""

from __future__ import annotations

from array import array
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain
from typing import Any

from ._automaton import Automaton, build
from ._c import UNDEFINED
from ._errors import InputError, bad_transition
from ._labels import are_alike, are_plain


class Transitions:
    """Collects transitions between places in `states`. Letters are kept in the order of first use.

    `ids` stand for the states in messages and pictures, where the states are objects with an id.
    """

    def __init__(
        self, states: Sequence[Any], letters: Iterable[Any] = (), ids: Sequence[Any] | None = None
    ) -> None:
        self._states = states
        self._ids = ids
        self._shown = ids or states
        # For each letter, its first spelling and its target for each state.
        self._columns = {letter: (letter, self._empty_column()) for letter in letters}
        self._places: dict[object, int] = {}

    def _empty_column(self) -> array[int]:
        return array("i", [UNDEFINED]) * len(self._states)

    def refuse(self, source: int, letter: object, cause: str) -> InputError:
        return bad_transition(self._shown[source], letter, cause)

    def _column(self, source: int, letter: object) -> array[int]:
        try:
            entry = self._columns.get(letter)
        except TypeError:
            raise self.refuse(source, letter, "a letter must be hashable") from None
        if entry is None:
            entry = self._columns[letter] = (letter, self._empty_column())
        first, column = entry
        if first is not letter and not are_alike(first, letter):
            raise self.refuse(source, letter, f"it differs only in type from the letter {first!r}")
        return column

    def add(self, source: int, letter: object, target: int) -> None:
        column = self._column(source, letter)
        if column[source] not in (UNDEFINED, target):
            both = f"{self._shown[column[source]]!r} and {self._shown[target]!r}"
            raise self.refuse(source, letter, f"not deterministic: it leads to {both}")
        column[source] = target

    def _place_of(self, state: object) -> int | None:
        if not self._places:
            self._places = {state: place for place, state in enumerate(self._states)}
        try:
            place = self._places.get(state)
        except TypeError:
            return None
        return place if place is not None and are_alike(self._states[place], state) else None

    def add_to_state(self, source: int, letter: object, target: object) -> None:
        """The target is one of the states itself, or None for an undefined transition."""
        place = self._place_of(target)
        if place is not None:
            self.add(source, letter, place)
        elif target is None:
            self.add(source, letter, UNDEFINED)
        elif isinstance(target, (set, frozenset, list)):
            raise self.refuse(source, letter, f"not deterministic: {target!r} is not one state")
        else:
            shown = getattr(target, "state_id", target)
            raise self.refuse(source, letter, f"the target {shown!r} is not among the states")

    def automaton(self) -> Automaton:
        width = len(self._columns)
        table = self._empty_column() * width
        for place, (_, column) in enumerate(self._columns.values()):
            table[place::width] = column
        return build(table.tobytes(), self._states, tuple(self._columns), self._ids)


def _from_plain_mapping(rows: Mapping[Any, Any]) -> Automaton | None:
    """The usual case, with little work in Python: complete dicts, with strs or ints as labels."""
    if set(map(type, rows.values())) != {dict}:
        return None
    keys = list(chain.from_iterable(rows.values()))
    letters = tuple(dict.fromkeys(keys))
    if len(keys) != len(rows) * len(letters) or not are_plain(keys):
        return None
    states = tuple(rows)
    targets = [row[letter] for row in rows.values() for letter in letters]
    if not are_plain([*states, *targets]):
        return None
    places = dict(zip(states, range(len(states))))
    try:
        table = array("i", [places[target] for target in targets])
    except KeyError:
        return None
    return build(table.tobytes(), states, letters)


def from_mapping(rows: Mapping[Any, Any]) -> Automaton:
    automaton = _from_plain_mapping(rows)
    if automaton is not None:
        return automaton
    transitions = Transitions(tuple(rows))
    for source, (state, row) in enumerate(rows.items()):
        if type(row) is not dict and not isinstance(row, Mapping):
            raise InputError(f"state {state!r}: {row!r} is not a dict from letters to states")
        for letter, target in row.items():
            transitions.add_to_state(source, letter, target)
    return transitions.automaton()

"""An automaton in the library, with the caller's objects for its states and letters."""

from __future__ import annotations

import ctypes
from array import array
from collections.abc import Iterable, Sequence
from functools import partial
from typing import Any

from . import _c
from ._errors import UsageError, failure, message
from ._labels import Finder, distinct_names


class Automaton(_c.Owner):
    """A deterministic automaton, which may be partial. It never changes, and it can be pickled.

    `read`, `generate` and `as_automaton` make one. `states` and `letters` are ranges where there
    are no names, and `notes` say how a file was read where that was not literally.
    """

    __slots__ = ("states", "letters", "notes", "_state_ids", "_state_names", "_handle")

    def __init__(self, handle: int, states: Sequence[Any], letters: Sequence[Any]) -> None:
        self._release = partial(_c.automaton_free, handle)
        self._handle = handle
        self.states = states
        self.letters = letters
        self.notes: tuple[str, ...] = ()
        # What else each state is called, where states are objects with an id.
        self._state_ids: Sequence[Any] | None = None
        self._state_names: list[bytes] | None = None

    def __reduce__(self) -> tuple[object, ...]:
        parts = (table_of(self._handle), self.states, self.letters, self._state_ids, self.notes)
        return build, parts

    def __repr__(self) -> str:
        return f"<Automaton with {len(self.states)} states and {len(self.letters)} letters>"

    def rows(self) -> list[list[int]]:
        """For each state and letter, the target's place in `states`; -1 where it is undefined."""
        targets = array("i", table_of(self._handle)).tolist()
        width = len(self.letters)
        return [targets[start : start + width] for start in range(0, len(targets), width)]


def table_of(handle: int) -> bytes:
    count = _c.automaton_states(handle) * _c.automaton_letters(handle)
    return ctypes.string_at(_c.automaton_targets(handle), count * _c.TARGET_BYTES)


def _names(labels: Sequence[object], noun: str) -> list[bytes] | None:
    return None if isinstance(labels, range) else distinct_names(labels, noun)


def _name_array(names: list[bytes] | None) -> object:
    if names is None:
        return None
    pointers: Any = (ctypes.c_char_p * len(names))()
    pointers[:] = names
    return pointers


def build(
    table: bytes,
    states: Sequence[Any],
    letters: Sequence[Any],
    state_ids: Sequence[Any] | None = None,
    notes: tuple[str, ...] = (),
) -> Automaton:
    """`table` has a 32-bit target for each state and letter."""
    assert len(table) == len(states) * len(letters) * _c.TARGET_BYTES
    error = _c.Error()
    handle = _c.automaton_new(len(states), len(letters), table, error)
    if not handle:
        raise failure(error)
    automaton = Automaton(handle, states, letters)
    automaton.notes = notes
    if type(states) is range and type(letters) is range:
        return automaton
    automaton._state_ids = state_ids
    automaton._state_names = _names(state_ids or states, "state")
    state_names = _name_array(automaton._state_names)
    letter_names = _name_array(_names(letters, "letter"))
    if _c.automaton_set_names(handle, state_names, letter_names, error):
        raise failure(error)
    return automaton


def adopt(handle: int) -> Automaton:
    """Takes over an automaton that the library has read or generated."""
    states = range(_c.automaton_states(handle))
    letters = range(_c.automaton_letters(handle))
    automaton = Automaton(handle, states, letters)
    if _c.state_name(handle, 0) is not None:
        automaton._state_names = [_c.state_name(handle, state) for state in states]
        automaton.states = tuple(map(_c.decode, automaton._state_names))
    if _c.letter_name(handle, 0) is not None:
        automaton.letters = tuple(_c.decode(_c.letter_name(handle, letter)) for letter in letters)
    while note := _c.automaton_note(handle, len(automaton.notes)):
        automaton.notes += (message(note),)
    return automaton


def _spell_place(automaton: Automaton, place: int) -> bytes:
    if automaton._state_names is None:
        return b"%d" % place
    name = automaton._state_names[place]
    return b'"%s"' % name.replace(b"\\", b"\\\\").replace(b'"', b'\\"')


def spell_states(automaton: Automaton, states: Iterable[object], option: str) -> bytes:
    """Some of the caller's states, as a value for the library's options "from" and "to"."""
    finder = Finder(automaton.states)
    id_finder = Finder(automaton._state_ids or ())
    spellings = []
    for state in states:
        places = finder.find(state) or id_finder.find(state)
        if len(places) > 1:
            raise UsageError(f"`{option}`: {len(places)} states are called {state!r}")
        if not places:
            example = (automaton._state_ids or automaton.states)[0]
            raise UsageError(f"`{option}`: no state {state!r}; the first state is {example!r}")
        spellings.append(_spell_place(automaton, places[0]))
    return b",".join(spellings)

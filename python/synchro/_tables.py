"""Automata from numbers: a row for each state, and in it a target for each letter."""

from __future__ import annotations

from array import array
from collections.abc import Sequence
from itertools import chain
from typing import Any

from ._automaton import Automaton, build
from ._c import UNDEFINED
from ._errors import InputError, bad_transition
from ._labels import as_integer

_ROW_TYPES = {list, tuple}
_TARGET_TYPES = {int}
# Up to this many entries, a list is checked sooner than an array.
_MOST_LISTED_ENTRIES = 64


def _checked_row(state: int, row: Any) -> Sequence[object]:
    if hasattr(row, "tolist"):
        row = row.tolist()
    if not isinstance(row, (list, tuple, range)):
        raise InputError(f"state {state}: {row!r} is not a row of targets")
    return row


def _checked_target(state: int, letter: int, entry: object, states: int, letters: int) -> int:
    if entry is None:
        return UNDEFINED
    target = as_integer(entry)
    if target is None:
        raise bad_transition(state, letter, f"the target {entry!r} is not an integer")
    if UNDEFINED <= target < states:
        return target
    cause = f"no state {target}; the states are 0 to {states - 1}"
    if target < 0:
        cause += ", and -1 is an undefined transition"
    elif target < letters:
        cause += ". Each row is a state: is the table transposed?"
    raise bad_transition(state, letter, cause)


def _checked_targets(unchecked: Sequence[object]) -> list[int]:
    rows = [_checked_row(state, row) for state, row in enumerate(unchecked)]
    letters = len(rows[0]) if rows else 0
    for state, row in enumerate(rows):
        if len(row) != letters:
            cause = f"the row has {len(row)} targets, but that of state 0 has {letters}"
            raise bad_transition(state, min(len(row), letters), cause)
    return [
        _checked_target(state, letter, entry, len(rows), letters)
        for state, row in enumerate(rows)
        for letter, entry in enumerate(row)
    ]


def _from_plain_rows(rows: Sequence[Any]) -> Automaton | None:
    """The usual case, with no loop in Python: even lists or tuples of valid ints."""
    if not _ROW_TYPES.issuperset(map(type, rows)) or len(set(map(len, rows))) != 1:
        return None
    targets = list(chain.from_iterable(rows))
    if not _TARGET_TYPES.issuperset(map(type, targets)):
        return None
    try:
        return build(array("i", targets).tobytes(), range(len(rows)), range(len(rows[0])))
    except (OverflowError, InputError):
        return None


def from_rows(rows: Sequence[Any]) -> Automaton:
    automaton = _from_plain_rows(rows)
    if automaton is not None:
        return automaton
    targets = _checked_targets(rows)
    letters = len(targets) // len(rows) if rows else 0
    return build(array("i", targets).tobytes(), range(len(rows)), range(letters))


def from_numpy(table: Any) -> Automaton:
    if table.ndim != 2:
        raise InputError(f"an array needs the shape (states, letters), not {table.shape}")
    states, letters = table.shape
    if (
        table.size > _MOST_LISTED_ENTRIES
        and table.dtype.kind in "iu"
        and not hasattr(table, "mask")
    ):
        if int(table.min()) >= UNDEFINED and int(table.max()) < states:
            targets = table.astype("int32", copy=False).tobytes(order="C")
            return build(targets, range(states), range(letters))
    # This also names a bad entry, or reads None and masked ones as undefined.
    return from_rows(table.tolist())

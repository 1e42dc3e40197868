"""The caller's objects for states and letters: when two are the same, and how each is spelled."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ._errors import InputError

_PLAIN_TYPES = ({str}, {int})


def _kind(label: object) -> type:
    if isinstance(label, bool) or type(label).__name__ in ("bool", "bool_"):  # the second: numpy's
        return bool
    if isinstance(label, str):
        return str
    return int if hasattr(label, "__index__") else type(label)


def as_integer(value: Any) -> int | None:
    """None for a bool, a float and all else that is no integer of Python, numpy or Sage."""
    if _kind(value) is not int:
        return None
    try:
        return int(value.__index__())
    except TypeError:
        return None


def are_alike(a: object, b: object) -> bool:
    """Whether two equal labels mean the same. To Python, 1, 1.0 and True are all equal."""
    if a is b:
        return True
    if isinstance(a, tuple) and isinstance(b, tuple):
        return all(map(are_alike, a, b))
    return type(a) is type(b) or _kind(a) is _kind(b)


def are_plain(labels: Sequence[object]) -> bool:
    """Whether all are strs or all are ints, so that equal ones are alike."""
    return set(map(type, labels)) in _PLAIN_TYPES


def name_of(label: object) -> str:
    if isinstance(label, (set, frozenset)):
        return "{" + ", ".join(sorted(map(name_of, label))) + "}"
    return str(label)


def distinct_names(labels: Sequence[object], noun: str) -> list[bytes]:
    """Names for the library. It refuses labels such as 1 and "1", of which one is likely a slip."""
    texts = list(map(str if are_plain(labels) else name_of, labels))
    names = "\0".join(texts).encode("utf-8", "backslashreplace").split(b"\0")
    if len(names) != len(texts):
        names = [text.replace("\0", "\\0").encode("utf-8", "backslashreplace") for text in texts]
    if len(set(names)) == len(names):
        return names
    first_with: dict[bytes, object] = {}
    for name, label in zip(names, labels):
        other = first_with.setdefault(name, label)
        if _kind(other) is not _kind(label):
            raise InputError(f"the {noun}s {other!r} and {label!r} differ only in their type")
    return [b"%s #%d" % (name, index) for index, name in enumerate(names)]


class Finder:
    """Gives the places at which a label stands in a sequence."""

    def __init__(self, labels: Sequence[object]) -> None:
        self._labels = labels
        self._places: dict[object, list[int]] = {}
        self._unhashable: list[int] = []
        if isinstance(labels, range):
            return
        for place, label in enumerate(labels):
            try:
                self._places.setdefault(label, []).append(place)
            except TypeError:
                self._unhashable.append(place)

    def find(self, label: object) -> list[int]:
        labels = self._labels
        if isinstance(labels, range):
            number = as_integer(label)
            return [number] if number is not None and number in labels else []
        try:
            equal = self._places.get(label, [])
        except TypeError:
            equal = [place for place in self._unhashable if labels[place] == label]
        return [place for place in equal if are_alike(labels[place], label)]

"""Keywords with Python's types, as the library's options. The library checks their values."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Mapping
from numbers import Real
from typing import Any, Literal, TypedDict, Union

from . import _c
from ._automaton import Automaton, spell_states
from ._convert import READING_OPTIONS
from ._errors import UsageError, failure
from ._labels import Finder, as_integer
from ._progress import Bar, Progress

Path = Union[str, "os.PathLike[str]"]
# Each option of the library with its value, in order; "tune" may come several times.
Settings = tuple[tuple[bytes, bytes], ...]


class VerifyOptions(TypedDict, total=False):
    from_: Iterable[Any] | None
    to: Any
    undefined: Literal["careful", "stay", "drop"] | None
    mortal: bool | None
    format: str | None
    labels: Literal["auto", "literal"] | None
    edge_label: str | None


class SolveOptions(VerifyOptions, total=False):
    engine: str | None
    heuristic: str | None
    beam_size: int | Literal["auto", "adaptive"] | None
    plan: Path | None
    tune: Mapping[str, float] | None
    backend: Literal["auto", "cpu", "opencl", "cuda"] | None
    device: str | int | Iterable[str | int] | None
    threads: int | None
    memory: int | str | None
    time_limit: float | None
    checkpoint: Path | None
    progress: Callable[[Progress], object] | Bar | None


VERIFY_OPTIONS = VerifyOptions.__optional_keys__
SOLVE_OPTIONS = SolveOptions.__optional_keys__


def _wrong_type(name: str, value: object, wanted: str) -> TypeError:
    return TypeError(f"`{name}` must be {wanted}, not {value!r}")


def text(name: str, value: object) -> bytes:
    if not isinstance(value, str):
        raise _wrong_type(name, value, "a string")
    if "\0" in value:
        raise UsageError(f"`{name}` holds a NUL character")
    return os.fsencode(value)


def _path(name: str, value: Any) -> bytes:
    if not isinstance(value, (str, os.PathLike)):
        raise _wrong_type(name, value, "a path")
    return text(name, os.fsdecode(value))


def _integer(name: str, value: object) -> bytes:
    number = as_integer(value)
    if number is None:
        raise _wrong_type(name, value, "an integer")
    return b"%d" % number


def _integer_or_text(name: str, value: object) -> bytes:
    return text(name, value) if isinstance(value, str) else _integer(name, value)


def _real(name: str, value: Any) -> bytes:
    if isinstance(value, bool) or not isinstance(value, (int, float, Real)):
        raise _wrong_type(name, value, "a number")
    return b"%r" % float(value)


def _seconds(name: str, value: object) -> bytes:
    spelling = _real(name, value)
    return b"none" if spelling == b"inf" else spelling


def _switch(name: str, value: object) -> bytes:
    if not isinstance(value, bool):
        raise _wrong_type(name, value, "True or False")
    return b"true" if value else b"false"


def device_list(name: str, value: object) -> bytes:
    if isinstance(value, Iterable) and not isinstance(value, str):
        return b",".join(_integer_or_text(name, device) for device in value)
    return _integer_or_text(name, value)


def _shard(name: str, value: object) -> bytes:
    if not isinstance(value, (tuple, list)) or len(value) != 2:
        raise _wrong_type(name, value, "a pair (index, count)")
    return b"/".join(_integer(name, number) for number in value)


_SPELLERS: dict[str, Callable[[str, Any], bytes]] = {
    "engine": text,
    "heuristic": text,
    "beam_size": _integer_or_text,
    "plan": _path,
    "backend": text,
    "device": device_list,
    "threads": _integer,
    "memory": _integer_or_text,
    "time_limit": _seconds,
    "undefined": text,
    "mortal": _switch,
    "checkpoint": _path,
    "strongly_connected": _switch,
    "slow_only": _switch,
    "min_length": _integer,
    "shard": _shard,
}


def _tuning(value: object) -> Settings:
    if not isinstance(value, Mapping):
        raise _wrong_type("tune", value, "a dict from names to numbers")
    pairs = value.items()
    return tuple((b"tune", text("tune", name) + b"=" + _real(name, to)) for name, to in pairs)


def spell(name: str, value: object) -> Settings:
    """An option that is the same for every automaton. None means the default."""
    if value is None:
        return ()
    if name == "tune":
        return _tuning(value)
    return ((name.replace("_", "-").encode(), _SPELLERS[name](name, value)),)


def _start_states(value: object) -> Iterable[object] | None:
    """A tuple or a frozenset stays what it is, since it might be a state."""
    if value is None or isinstance(value, (tuple, frozenset)):
        return value
    if isinstance(value, str) or not isinstance(value, Iterable):
        raise _wrong_type("from_", value, "a collection of states")
    return list(value)


def apply(setter: Any, handle: int, settings: Iterable[tuple[bytes, bytes | None]]) -> None:
    error = _c.Error()
    for name, value in settings:
        if setter(handle, name, value, error):
            raise failure(error)


class Request:
    """The keywords of one call."""

    __slots__ = ("settings", "reading", "_starts", "_end")

    def __init__(self, options: Mapping[str, Any], known: frozenset[str]) -> None:
        self.settings: Settings = ()
        self.reading: dict[str, Any] = {}
        self._starts: Iterable[object] | None = None
        self._end: object = None
        for name, value in options.items():
            if name not in known:
                names = ", ".join(sorted(known))
                raise TypeError(f"unknown option {name!r}; the options are {names}")
            if name in READING_OPTIONS:
                self.reading[name] = value
            elif name == "from_":
                self._starts = _start_states(value)
            elif name == "to":
                self._end = value
            elif name != "progress":
                self.settings += spell(name, value)

    def settings_for(self, automaton: Automaton) -> Settings:
        settings = self.settings
        if self._starts is not None:
            settings += ((b"from", self._spell_starts(automaton, self._starts)),)
        if self._end is not None:
            settings += ((b"to", spell_states(automaton, [self._end], "to")),)
        return settings

    @staticmethod
    def _spell_starts(automaton: Automaton, starts: Iterable[object]) -> bytes:
        if not isinstance(starts, list) and Finder(automaton.states).find(starts):
            raise UsageError(f"`from_`: {starts!r} is itself a state; give a list of states")
        return spell_states(automaton, starts, "from_")


def unsigned(name: str, value: object, bits: int) -> int:
    """For an argument of the library, which ctypes would cut to its width in silence."""
    number = int(_integer(name, value))
    if not 0 <= number < 1 << bits:
        raise UsageError(f"`{name}`: {number} is out of range")
    return number

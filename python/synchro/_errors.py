"""The exceptions, one for each of the library's error codes."""

from __future__ import annotations

import re

from . import _c


class Error(Exception):
    """The base of this package's exceptions."""


class InputError(Error, ValueError):
    """A bad automaton, file, plan or checkpoint.

    For a bad transition of a Python object, `state` and `letter` are the caller's own.
    """

    state: object = None
    letter: object = None


class UsageError(Error, ValueError):
    """A bad option or argument."""


class OutOfMemoryError(Error, MemoryError):
    """An allocation was refused. A search that runs out of memory gives bounds instead."""


class DeviceError(Error, RuntimeError):
    """A device that was asked for is missing, or has failed."""


class WriteError(Error, OSError):
    """A checkpoint could not be written."""


class InternalError(Error, RuntimeError):
    """A self-check failed: a bug."""


_BY_CODE: dict[int, type[Error]] = {
    1: InputError,
    2: UsageError,
    3: OutOfMemoryError,
    4: DeviceError,
    5: WriteError,
    6: InternalError,
}

_FLAG = (
    r"(?<!\S)--(engine|heuristic|beam-size|plan|tune|backend|device|threads|memory|time-limit|from"
    r"|to|undefined|mortal|checkpoint|format|labels|min-length|slow-only|shard)\b(?: STATES?\b)?"
)


def _keyword(flag: re.Match[str]) -> str:
    name = "from_" if flag[1] == "from" else flag[1].replace("-", "_")
    return f"`{name}`"


def message(text: bytes) -> str:
    """A message of the library, with this package's keywords for the command's flags."""
    return re.sub(_FLAG, _keyword, _c.decode(text))


def failure(error: _c.Error) -> Error:
    return _BY_CODE.get(error.code, Error)(message(error.message))


def bad_transition(state: object, letter: object, cause: str) -> InputError:
    error = InputError(f"state {state!r}, letter {letter!r}: {cause}")
    error.state = state
    error.letter = letter
    return error

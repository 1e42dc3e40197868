"""Automata from files."""

from __future__ import annotations

import ctypes
import os
import stat
from collections import deque
from functools import partial
from time import monotonic

from . import _c
from ._automaton import Automaton, adopt
from ._errors import Error, UsageError, failure
from ._worker import Worker

# For how long one visit to the worker reads on. A pipe is not read ahead, since it may wait.
READ_AHEAD_SECONDS = 0.005


def _encode(text: str | None) -> bytes | None:
    if text is not None and "\0" in text:
        raise UsageError(f"{text!r} holds a NUL character")
    return None if text is None else os.fsencode(text)


class _File(_c.Owner):
    """The library's reader. A running call keeps it alive."""

    def __init__(self, path: str, format: str | None, labels: str | None) -> None:
        is_regular = path != "-" and stat.S_ISREG(os.stat(path).st_mode)
        self._ahead_seconds = READ_AHEAD_SECONDS if is_regular else 0.0
        self.worker = Worker()
        error = _c.Error()
        self._handle = _c.reader_open(_encode(path), _encode(format), error)
        if not self._handle:
            raise failure(error)
        self._release = partial(_c.reader_close, self._handle)
        if labels is not None and _c.reader_set(self._handle, b"labels", _encode(labels), error):
            raise failure(error)

    def cancel(self) -> None:
        _c.reader_cancel(self._handle)

    def read_some(self) -> list[Automaton | Error | None]:
        """None stands for the end of the file."""
        items: list[Automaton | Error | None] = []
        deadline = monotonic() + self._ahead_seconds
        handle = ctypes.c_void_p()
        error = _c.Error()
        while not items or monotonic() < deadline:
            if _c.reader_next(self._handle, handle, error):
                return [*items, failure(error)]
            if not handle.value:
                return [*items, None]
            items.append(adopt(handle.value))
        return items


class Reader:
    """An iterator over the automata of a file. It closes the file at the end, or on an error."""

    def __init__(self, path: str, format: str | None, labels: str | None) -> None:
        self.path = path
        self._file: _File | None = _File(path, format, labels)
        self._ahead: deque[Automaton | Error | None] = deque()

    def __iter__(self) -> Reader:
        return self

    def __next__(self) -> Automaton:
        file = self._file
        if file is None:
            raise StopIteration
        # Whatever is raised leaves the reader closed.
        self._file = None
        if not self._ahead:
            self._ahead += file.worker.run(file.read_some, file.cancel, salvage=lambda *_: None)
        item = self._ahead.popleft()
        if item is None:
            raise StopIteration
        if isinstance(item, Error):
            raise item
        self._file = file
        return item

    def close(self) -> None:
        self._file = None

    def __enter__(self) -> Reader:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def read(
    path: str | os.PathLike[str],
    *,
    format: str | None = None,
    labels: str | None = None,
) -> Reader:
    """Yields the automata of a file, in any format that the command reads. "-" is standard input.

    States and letters are strings where the file names them, and numbers otherwise.
    """
    return Reader(os.fsdecode(path), format, labels)

"""Solves many automata, through the library's batch."""

from __future__ import annotations

import ctypes
import os
from collections import deque
from collections.abc import Generator, Iterable, Iterator, Mapping
from itertools import groupby
from sys import is_finalizing
from time import monotonic
from typing import TYPE_CHECKING, Any, NamedTuple

from . import _c
from ._automaton import Automaton
from ._convert import as_automaton
from ._errors import Error, failure
from ._options import SOLVE_OPTIONS, Path, Request, Settings, SolveOptions
from ._progress import Report, is_bar, reporter
from ._reader import read
from ._result import Result
from ._solver import Solver, borrow, give_back
from ._worker import attach_result

if TYPE_CHECKING:
    from typing_extensions import Unpack

# The longest that a slow source is read ahead before the next result is taken.
READ_AHEAD_SECONDS = 0.01


# The library's threads read the pending automata until their batch is freed. This set keeps the
# collector from taking those first, and its extra reference does so as the interpreter ends.
_open_batches: set[_Batch] = set()
ctypes.pythonapi.Py_IncRef(ctypes.py_object(_open_batches))


class _Task(NamedTuple):
    number: int
    automaton: Automaton
    settings: Settings


def _numbered(error: Exception, number: int) -> Exception:
    error.args = (f"automaton {number}: {error}",)
    return error


def _tasks(sources: Iterator[object], request: Request) -> Iterator[_Task]:
    for number, source in enumerate(sources):
        try:
            automaton = as_automaton(source, **request.reading)
            settings = request.settings_for(automaton)
        except (Error, TypeError) as error:
            raise _numbered(error, number) from None
        yield _Task(number, automaton, settings)


class _Batch:
    def __init__(self, solver: Solver) -> None:
        self._solver = solver
        self.pending: deque[_Task] = deque()
        self._error = _c.Error()
        self._handle = _c.batch_new(solver.handle, self._error)
        if not self._handle:
            raise failure(self._error)
        _open_batches.add(self)

    def fill(self, tasks: Iterator[_Task]) -> None:
        deadline = monotonic() + READ_AHEAD_SECONDS
        while _c.batch_has_room(self._handle):
            task = next(tasks, None)
            if task is None:
                return
            self.pending.append(task)
            if _c.batch_submit(self._handle, task.automaton._handle, self._error):
                self.pending.pop()
                raise failure(self._error)
            if monotonic() > deadline:
                return

    def _next(self) -> Result:
        handle = _c.batch_next(self._handle, self._error)
        task = self.pending.popleft()
        if not handle:
            raise _numbered(failure(self._error), task.number)
        return Result(handle, task.automaton, task.settings, task.number)

    def take(self, report: Report | None) -> Result:
        if _c.batch_is_ready(self._handle) or self._solver.is_brief(self.pending[0].automaton):
            return self._next()
        return self._solver.run(self._next, report)

    def _free(self) -> None:
        _c.batch_free(self._handle)
        _open_batches.discard(self)

    def close(self) -> None:
        worker = self._solver.worker
        if not is_finalizing() and not worker.was_forked():
            worker.after_calls(self._free)


def _solve_alike(solver: Solver, tasks: Iterator[_Task], report: Report | None) -> Iterator[Result]:
    """The results before a bad automaton come before its exception."""
    batch = _Batch(solver)
    bad_input = None
    try:
        while True:
            solver.worker.check_process()
            try:
                if bad_input is None:
                    batch.fill(tasks)
            except Exception as error:
                bad_input = error
            if not batch.pending:
                break
            yield batch.take(report)
    finally:
        batch.close()
    solver.save()
    if bad_input is not None:
        raise bad_input


def _results(
    tasks: Iterator[_Task], settings: Settings, report: Report | None, bar: Any
) -> Generator[Result, None, None]:
    try:
        solver = borrow(settings)
        # A batch has one `from_` and `to`, whose spelling may differ from automaton to automaton.
        for spelling, alike in groupby(tasks, key=lambda task: task.settings):
            solver.configure(spelling)
            for result in _solve_alike(solver, alike, report):
                if bar is not None:
                    bar.update(1)
                yield result
        give_back(solver)
    except KeyboardInterrupt as error:
        attach_result(error, None)
        raise


def solve_many(
    automata: Iterable[object] | Path, **options: Unpack[SolveOptions]
) -> Generator[Result, None, None]:
    """Yields a result for each automaton, in order, and works on all cores.

    `automata` is the path of a file, or an iterable of anything that `solve` takes. It is read
    only some hundreds ahead for each thread, so it may be endless. The options are those of
    `solve`, and hold for each automaton. A tqdm bar as `progress` counts the results.
    """
    request = Request(options, SOLVE_OPTIONS)
    progress: Any = options.get("progress")
    bar = progress if is_bar(progress) else None
    report = reporter(progress) if bar is None else lambda now: bar.set_postfix_str(str(now))
    if isinstance(automata, (str, os.PathLike)):
        automata = read(automata, format=options.get("format"), labels=options.get("labels"))
    if isinstance(automata, Mapping):
        raise TypeError("solve_many cannot take a dict: give its values(), or use solve")
    return _results(_tasks(iter(automata), request), request.settings, report, bar)

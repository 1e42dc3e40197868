"""Solves one automaton."""

from __future__ import annotations

from typing import TYPE_CHECKING

from . import _c
from ._automaton import Automaton
from ._convert import as_automaton
from ._errors import failure
from ._options import SOLVE_OPTIONS, Request, Settings, SolveOptions
from ._progress import Report, reporter
from ._result import Result, last_progress
from ._solver import Solver, borrow, give_back
from ._worker import attach_result

if TYPE_CHECKING:
    from typing_extensions import Unpack


def _search(solver: Solver, automaton: Automaton, settings: Settings) -> Result:
    error = _c.Error()
    handle = _c.solve(solver.handle, automaton._handle, error)
    if not handle:
        raise failure(error)
    return Result(handle, automaton, settings, 0)


def _answer(automaton: Automaton, settings: Settings, report: Report | None) -> Result:
    solver = borrow(settings)
    if solver.is_brief(automaton):
        result = _search(solver, automaton, settings)
    else:
        result = solver.run(lambda: _search(solver, automaton, settings), report)
        solver.save()
    give_back(solver)
    return result


def solve(automaton: object, **options: Unpack[SolveOptions]) -> Result:
    """Finds a shortest reset word.

    `automaton` is a list of rows or a numpy array (a row for each state, a column for each letter),
    a dict of dicts, a path, an `Automaton`, or an object of AALpy, automata-lib, FAdo or networkx.

    The options are those of `synchro solve`, and None means the default:
      method     engine, heuristic, beam_size, plan, tune
      resources  backend, device, threads, memory, time_limit, checkpoint
      variant    from_, to, undefined, mortal
      reading    format, labels, edge_label
      progress   a function that gets a `Progress` on this thread, or a tqdm bar

    A limit is no error: the status is then "bounded". On Ctrl-C, the KeyboardInterrupt has such a
    result as its attribute `result`, or None if no search had begun.
    """
    result = None
    try:
        request = Request(options, SOLVE_OPTIONS)
        report = reporter(options.get("progress"))
        converted = as_automaton(automaton, **request.reading)
        result = _answer(converted, request.settings_for(converted), report)
        if report is not None:
            report(last_progress(result))
        return result
    except BaseException as error:
        if result is not None or isinstance(error, KeyboardInterrupt):
            attach_result(error, result)
        raise

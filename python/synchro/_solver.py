"""The library's solver. One is kept between calls: making it costs more than a small search."""

from __future__ import annotations

import os
from collections.abc import Callable
from sys import is_finalizing
from time import monotonic
from typing import TypeVar

from . import _c
from ._automaton import Automaton
from ._drivers import usable_settings
from ._errors import failure
from ._options import Settings, apply
from ._progress import Report, Watch, search_progress
from ._worker import Worker

T = TypeVar("T")

# A solver measures the free memory and the cores once. After this long, a new one does it again.
LIFE_SECONDS = 2.0
# Up to this many subsets of states times letters, even a full search takes well under a second.
MOST_BRIEF_STEPS = 1 << 22

# What restores each option that can be restored. A solver with any other is not kept.
_DEFAULTS = {
    b"engine": b"auto",
    b"heuristic": b"none",
    b"beam-size": b"auto",
    b"backend": b"auto",
    b"device": None,
    b"threads": b"auto",
    b"memory": b"auto",
    b"time-limit": b"none",
    b"from": None,
    b"to": None,
    b"undefined": b"careful",
    b"mortal": b"false",
}
# These keep the default pipeline, on the CPU and with no file to write.
_PLAIN_OPTIONS = {b"threads", b"time-limit", b"from", b"to", b"undefined", b"mortal"}
_PLAIN_SETTINGS = {(b"engine", b"auto"), (b"backend", b"auto"), (b"backend", b"cpu")}


class Solver:
    """For one caller at a time. After an exception it must not be used again."""

    handle = 0

    def __init__(self) -> None:
        self.worker = Worker()
        self._watch: Watch | None = None
        self._settings: Settings = ()
        self._is_plain = True
        self._is_restorable = True
        self._has_device = False
        self._expiry = monotonic() + LIFE_SECONDS
        error = _c.Error()
        self.handle = _c.solver_new(error)
        if not self.handle:
            raise failure(error)

    def __del__(self, is_finalizing: Callable[[], bool] = is_finalizing) -> None:
        """Not an Owner's, since freeing the copy in a forked child would hang."""
        if self.handle and not is_finalizing() and not self.worker.was_forked():
            self.close()

    def close(self) -> None:
        handle, self.handle = self.handle, 0
        _c.solver_free(handle)

    def configure(self, settings: Settings) -> None:
        settings = usable_settings(settings)
        if settings == self._settings:
            return
        values = dict(settings)
        stale = [(name, _DEFAULTS[name]) for name, _ in self._settings if name not in values]
        fresh = [setting for setting in settings if setting not in self._settings]
        apply(_c.solver_set, self.handle, stale + fresh)
        self._settings = settings
        unusual = {setting for setting in settings if setting[0] not in _PLAIN_OPTIONS}
        self._is_plain = unusual <= _PLAIN_SETTINGS
        self._is_restorable = values.keys() <= _DEFAULTS.keys()
        self._has_device = b"device" in values or values.get(b"backend") in (b"opencl", b"cuda")

    def is_worth_keeping(self) -> bool:
        return self._is_restorable and (self._has_device or monotonic() < self._expiry)

    def is_brief(self, automaton: Automaton) -> bool:
        """Whether Ctrl-C may wait for the end of the search, which spares it the worker."""
        return self._is_plain and len(automaton.letters) <= MOST_BRIEF_STEPS >> len(
            automaton.states
        )

    def run(self, call: Callable[[], T], report: Report | None) -> T:
        """Makes a call that searches, with its progress, its warnings and Ctrl-C."""
        watch = self._watch = self._watch or Watch(search_progress)
        watch.latest = None
        _c.solver_on_progress(self.handle, watch.callback, None)
        value = self.worker.run(call, watch.cancel, lambda: watch.pass_on(report))
        _c.solver_on_progress(self.handle, None, None)
        watch.pass_on(None)
        return value

    def save(self) -> None:
        error = _c.Error()
        if not self._is_restorable and _c.solver_save(self.handle, error):
            raise failure(error)


_kept: list[Solver] = []


def _take_kept() -> Solver | None:
    try:
        return _kept.pop()
    except IndexError:
        return None


def borrow(settings: Settings) -> Solver:
    solver = _take_kept()
    if solver is None:
        solver = Solver()
    elif not solver.is_worth_keeping():
        solver.close()
        solver = Solver()
    solver.configure(settings)
    return solver


def give_back(solver: Solver) -> None:
    if solver.is_worth_keeping():
        _kept[:] = [solver]
    else:
        solver.close()


def _end_threads() -> None:
    """A child gets none of the threads, so a kept solver would wait for them there."""
    solver = _take_kept()
    if solver:
        solver.worker.end()
        solver.close()


os.register_at_fork(before=_end_threads, after_in_child=_kept.clear)

"""Runs long calls of the library on another thread.

Python handles signals only on its main thread, and only between bytecodes. So the caller waits in
Python, where Ctrl-C and its own handlers work as ever, and cancels the call if anything is raised.
"""

from __future__ import annotations

import _thread
import os
import threading
from collections.abc import Callable
from functools import partial
from queue import SimpleQueue
from typing import Any, TypeVar, cast

from ._c import Owner
from ._errors import UsageError

T = TypeVar("T")

# Between reports of progress. It is also how long a signal waits that came to another thread.
TICK_SECONDS = 0.1


class _Job:
    """It keeps all that its call uses alive, even if the caller stops waiting."""

    def __init__(self, call: Callable[[], object]) -> None:
        self._call: Callable[[], object] | None = call
        self.value: object = None
        self.error: BaseException | None = None
        self.is_over = False
        self._claim = threading.Lock()
        self._bell = threading.Lock()
        self._bell.acquire()

    def run(self) -> None:
        call, self._call = self._call, None
        if call is None or not self._claim.acquire(blocking=False):
            return
        try:
            self.value = call()
        except BaseException as error:
            self.error = error
        del call
        self.is_over = True
        self._bell.release()

    def withdraw(self) -> None:
        """Ends a job that has not begun."""
        if self._claim.acquire(blocking=False):
            self.is_over = True

    def wait(self) -> bool:
        if not self.is_over:
            self._bell.acquire(timeout=TICK_SECONDS)
        return self.is_over


def _serve(jobs: SimpleQueue[_Job | None], serving: threading.Lock) -> None:
    with serving:
        while job := jobs.get():
            job.run()
            del job


def attach_result(error: BaseException, result: object) -> None:
    vars(error).setdefault("result", result)


class Worker(Owner):
    """Its thread starts with the first call. After an exception, only `after_calls` may be used."""

    def __init__(self) -> None:
        self._process = os.getpid()
        self._jobs: SimpleQueue[_Job | None] = SimpleQueue()
        self._release = partial(self._jobs.put, None)
        self._serving: threading.Lock | None = None
        self._job: _Job | None = None

    def was_forked(self) -> bool:
        """Whether this is a copy in a child, which has neither its thread nor the library's."""
        return os.getpid() != self._process

    def check_process(self) -> None:
        if self.was_forked():
            raise UsageError("an iterator of synchro cannot go on in a forked process")

    def _post(self, job: _Job) -> None:
        if self._serving is None:
            self._serving = threading.Lock()
            # Thread.start would wait for the thread, in a way that Ctrl-C can break.
            _thread.start_new_thread(_serve, (self._jobs, self._serving))
        self._job = job
        self._jobs.put(job)

    def run(
        self,
        call: Callable[[], T],
        cancel: Callable[[], object],
        tick: Callable[[], object] = lambda: None,
        salvage: Callable[[BaseException, Any], object] = attach_result,
    ) -> T:
        """`salvage` gets what ended the wait, and the value of the cancelled call or None."""
        self.check_process()
        job = _Job(call)
        try:
            self._post(job)
            while not job.wait():
                tick()
        except BaseException as error:
            cancel()
            job.withdraw()
            while not job.wait():
                continue
            salvage(error, job.value)
            raise
        self._job = None
        if job.error:
            raise job.error
        return cast(T, job.value)

    def after_calls(self, action: Callable[[], object]) -> None:
        """At once, unless a second Ctrl-C has left a call running."""
        if self._job and not self._job.is_over:
            self._post(_Job(action))
        else:
            action()

    def end(self) -> None:
        """Waits for the thread of an idle worker to leave."""
        self._release()
        if self._serving:
            self._serving.acquire()

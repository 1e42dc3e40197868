"""Progress: taken down on the library's threads, and reported on the caller's."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from typing import Any, NamedTuple, Protocol

from . import _c
from ._errors import message


class Progress(NamedTuple):
    """Of one search. `lower` and `upper` are proved; `share` is of the stage, from 0 to 1."""

    stage: str
    lower: int | None
    upper: int | None
    share: float | None
    seconds: float
    memory: int

    def __str__(self) -> str:
        if self.lower is None:
            return f"{self.stage}: no word"
        if self.upper is None:
            return f"{self.stage}: at least {self.lower} letters"
        return f"{self.stage}: {self.lower} to {self.upper} letters"


class CensusProgress(NamedTuple):
    """Of a census. `automata` have been met so far, and `share` goes from 0 to 1."""

    automata: int
    share: float
    seconds: float
    seconds_left: float | None

    def __str__(self) -> str:
        return f"{self.automata:,} automata"


class Bar(Protocol):
    """The part of tqdm that is used."""

    def update(self, n: Any = ...) -> object: ...

    def set_postfix_str(self, s: str = ..., refresh: bool = ...) -> object: ...


Report = Callable[[Any], object]


def bound(value: int) -> int | None:
    return None if value == _c.NO_WORD else value


def search_progress(address: int) -> tuple[Progress, bytes | None]:
    now = _c.Progress.from_address(address)
    share = now.share if now.share >= 0 else None
    bounds = bound(now.lower), bound(now.upper)
    return Progress(now.stage.decode(), *bounds, share, now.seconds, now.memory), now.warning


def census_progress(address: int) -> tuple[CensusProgress, bytes | None]:
    now = _c.CensusProgress.from_address(address)
    left = now.seconds_left if now.seconds_left >= 0 else None
    return CensusProgress(now.automata, now.share, now.seconds, left), now.warning


def is_bar(progress: object) -> bool:
    return hasattr(progress, "set_postfix_str")


def reporter(progress: Any) -> Report | None:
    """For the option `progress`. A bar shows the share, out of its total or else 100."""
    if progress is None or callable(progress):
        report: Report | None = progress
        return report
    if not is_bar(progress):
        raise TypeError(f"`progress` must be a function or a tqdm bar, not {progress!r}")

    def show(now: Progress | CensusProgress) -> None:
        progress.total = progress.total or 100
        progress.update(int(progress.total * (now.share or 0)) - progress.n)
        progress.set_postfix_str(str(now))

    return show


class Watch:
    """The library's callback. It runs none of the caller's code, whose exceptions it would lose."""

    def __init__(self, take: Callable[[int], tuple[object, bytes | None]]) -> None:
        self._take = take
        self._warnings: list[bytes] = []
        self.latest: object = None
        self.is_cancelled = False
        self.callback = _c.Callback(self._hear)

    def _hear(self, address: int, _user: object) -> bool:
        self.latest, warning = self._take(address)
        if warning:
            self._warnings.append(warning)
        return self.is_cancelled

    def cancel(self) -> None:
        self.is_cancelled = True

    def pass_on(self, report: Report | None) -> None:
        while self._warnings:
            warnings.warn(message(self._warnings.pop(0)), RuntimeWarning, stacklevel=2)
        if report is not None and self.latest is not None:
            report(self.latest)

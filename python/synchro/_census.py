"""All small automata."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from . import _c
from ._automaton import Automaton, build, table_of
from ._errors import failure
from ._options import Path, Settings, apply, spell, unsigned
from ._progress import Bar, CensusProgress, Watch, census_progress, reporter
from ._worker import Worker


@dataclass(frozen=True)
class Census:
    """The totals. `thresholds` says how many automata have each reset threshold.

    `listed` has each automaton that reaches `min_length`, with its threshold. If `limit` is "time"
    or "cancelled", the counts cover only that `share` of the census.
    """

    states: int
    letters: int
    automata: int
    synchronizing: int
    thresholds: dict[int, int]
    limit: str | None
    share: float
    seconds: float
    listed: list[tuple[Automaton, int]] = field(repr=False)


class _Listing:
    """The library's visitor. An exception cannot pass through the library, so it is kept."""

    def __init__(self, states: int, letters: int) -> None:
        self._shape = range(states), range(letters)
        self.automata: list[tuple[Automaton, int]] = []
        self.error: Exception | None = None

    def visit(self, handle: int, threshold: int, _user: object) -> bool:
        try:
            self.automata.append((build(table_of(handle), *self._shape), threshold))
        except Exception as error:
            self.error = error
        return self.error is not None


def _totals(handle: int, listed: list[tuple[Automaton, int]]) -> Census:
    result = _c.CensusResult.from_address(handle)
    counts = result.thresholds[: result.threshold_count]
    return Census(
        states=result.states,
        letters=result.letters,
        automata=result.automata,
        synchronizing=result.synchronizing,
        thresholds={threshold: count for threshold, count in enumerate(counts) if count},
        limit=result.limit and result.limit.decode(),
        share=result.share,
        seconds=result.seconds,
        listed=listed,
    )


def _take(states: int, letters: int, settings: Settings, watch: Watch) -> Census:
    error = _c.Error()
    handle = _c.census_new(states, letters, error)
    if not handle:
        raise failure(error)
    result = None
    try:
        apply(_c.census_set, handle, settings)
        listing = _Listing(states, letters)
        visitor = _c.Visitor(listing.visit)
        _c.census_on_automaton(handle, visitor, None)
        _c.census_on_progress(handle, watch.callback, None)
        result = _c.census_run(handle, error)
        if listing.error:
            raise listing.error
        if not result:
            raise failure(error)
        return _totals(result, listing.automata)
    finally:
        _c.census_result_free(result)
        _c.census_free(handle)


def census(
    n: int,
    k: int = 2,
    *,
    strongly_connected: bool = False,
    min_length: int | None = None,
    slow_only: bool = False,
    shard: tuple[int, int] | None = None,
    threads: int | None = None,
    memory: int | str | None = None,
    time_limit: float | None = None,
    checkpoint: Path | None = None,
    tune: Mapping[str, float] | None = None,
    progress: Callable[[CensusProgress], object] | Bar | None = None,
) -> Census:
    """Counts the complete automata with n states and k letters, up to renaming both.

    The options are those of `synchro census`. On Ctrl-C, the KeyboardInterrupt has the counts so
    far as its attribute `result`.
    """
    size = unsigned("n", n, 32), unsigned("k", k, 32)
    options = {
        "strongly_connected": strongly_connected,
        "min_length": min_length,
        "slow_only": slow_only,
        "shard": shard,
        "threads": threads,
        "memory": memory,
        "time_limit": time_limit,
        "checkpoint": checkpoint,
        "tune": tune,
    }
    settings = tuple(setting for option in options.items() for setting in spell(*option))
    report = reporter(progress)
    watch = Watch(census_progress)
    totals = Worker().run(
        lambda: _take(*size, settings, watch), watch.cancel, lambda: watch.pass_on(report)
    )
    watch.latest = CensusProgress(totals.automata, totals.share, totals.seconds, None)
    watch.pass_on(report)
    return totals

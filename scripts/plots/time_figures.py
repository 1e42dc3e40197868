"""The figures about running time."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

from canvas import Chart, plain
from estimates import Point, growth_factor, mean_time
from measures import LEAST_TIMES_A_SIZE, comparisons, pair_up, timed, timings
from results import Case, Column, columns_in, having, of_experiment, size_of, split, threshold_of

SIZE, THRESHOLD = "states, n", "reset threshold (letters)"
BOOTSTRAP = "Bars: 95 % bootstrap intervals, from three runs up."
# The thresholds on each side that a local growth factor draws on. More is smoother, and less local.
GROWTH_WINDOW = 3


def subject(cases: list[Case]) -> str:
    automaton = cases[0].automaton
    return f"{automaton.source} automata, k = {automaton.letters}"


def time_point(x: float, cases: list[Case], column: Column) -> Point:
    seconds = [case.runs[column].seconds for case in cases if case.runs[column].finished]
    return Point(x, mean_time(seconds), len(seconds), len(cases) - len(seconds))


def by_size(cases: list[Case], *columns: Column) -> dict[int, list[Case]]:
    """The sizes that can bear a mean. Automata chosen by threshold do not stand for their size."""
    fair = [case for case in cases if not case.chosen or columns == (case.columns[0],)]
    parts = split(having(fair, *columns), size_of)
    return {size: parts[size] for size in sorted(parts) if len(parts[size]) >= LEAST_TIMES_A_SIZE}


def by_threshold(cases: list[Case], *columns: Column) -> dict[int, list[Case]]:
    return dict(sorted(split(having(cases, *columns), threshold_of).items()))


class Axis(NamedTuple):
    label: str
    parts: Callable[..., dict[int, list[Case]]]
    note: Callable[[list[Case]], str]


def size_note(_: list[Case]) -> str:
    return f"\nOnly sizes with {LEAST_TIMES_A_SIZE} or more unselected automata are shown."


def threshold_note(cases: list[Case]) -> str:
    unplaced = {case.automaton for case in cases}
    unplaced -= {case.automaton for case in cases if case.threshold is not None}
    if not unplaced:
        return ""
    return f"\nNot shown: {len(unplaced)} automata whose threshold no engine found in time."


BY_SIZE, BY_THRESHOLD = (
    Axis(SIZE, by_size, size_note),
    Axis(THRESHOLD, by_threshold, threshold_note),
)


def time(axis: Axis, cases: list[Case]) -> Chart | None:
    cases = timed(cases)
    series = {}
    for column in columns_in(cases):
        if parts := axis.parts(cases, column):
            series[column.label] = [time_point(x, part, column) for x, part in parts.items()]
    if not series:
        return None
    note = f"{BOOTSTRAP}\nMeans are of finished runs, and too low where some were cut off."
    title = f"Running time: {subject(cases)}"
    chart = Chart(title, axis.label, "mean time (s)", note + axis.note(cases), log=True)
    for label, points in series.items():
        chart.series(label, points)
    return chart


def ratio_point(x: float, cases: list[Case], slow: Column, fast: Column) -> Point:
    pairs = pair_up(cases, slow, fast)
    return Point(x, pairs.ratio, len(pairs.finished), len(cases) - len(pairs.finished))


def speed_up(axis: Axis, cases: list[Case]) -> Chart | None:
    cases = timed(cases)
    series = {}
    for slow, fast in comparisons(cases):
        if parts := axis.parts(cases, slow, fast):
            overall = pair_up([case for part in parts.values() for case in part], slow, fast).ratio
            points = [ratio_point(x, part, slow, fast) for x, part in parts.items()]
            series[f"{slow.label} / {fast.label}: {overall.show(1)}"] = points
    if not series:
        return None
    note = f"{BOOTSTRAP} Only automata that both engines finished count.{axis.note(cases)}"
    chart = Chart(f"Speed-up: {subject(cases)}", axis.label, "ratio of total times", note, log=True)
    for label, points in series.items():
        chart.series(label, points)
    return chart


def growth(cases: list[Case], log: bool) -> Chart | None:
    cases = timed(cases)
    series = {}
    for column in columns_in(cases):
        everything = timings(cases, column)
        points = []
        for centre in sorted({timing.threshold for timing in everything}):
            near = [t for t in everything if abs(t.threshold - centre) <= GROWTH_WINDOW]
            done = sum(timing.finished for timing in near)
            if not math.isnan((factor := growth_factor(near)).value):
                points.append(Point(centre, factor, done, len(near) - done))
        if points:
            series[f"{column.label}: {growth_factor(everything).show()} overall"] = points
    if not series:
        return None
    note = (
        f"Each mark is the slope of log time over the thresholds within {GROWTH_WINDOW} of it, "
        "with its 95 % interval.\nA run that was cut off counts as lasting at least that long."
    )
    title = f"Growth of running time: {subject(cases)}"
    chart = Chart(title, THRESHOLD, "factor for each letter of threshold", note, log)
    for label, points in series.items():
        chart.series(label, points)
    everywhere = [point for points in series.values() for point in points]
    chart.curve("1.5, as in the paper", lambda _: 1.5, [point.x for point in everywhere])
    # A thin sample's interval may run off the plot, rather than flatten all the others.
    values = [point.estimate.value for point in everywhere] + [1.0, 1.5]
    chart.plot.set_ylim(min(values) / 1.2, max(values) * 1.4)
    return chart


def growth_linear(cases: list[Case]) -> Chart | None:
    return growth(cases, log=False)


def growth_logarithmic(cases: list[Case]) -> Chart | None:
    return growth(cases, log=True)


def backends(cases: list[Case]) -> Chart | None:
    cases = of_experiment(cases, "backends")
    if not cases:
        return None
    note = f"{BOOTSTRAP} Means are of finished runs, and include starting the device."
    chart = Chart("The same work on each back end", "automata", "mean time (s)", note, log=True)
    groups = list(split(cases, lambda case: case.group))
    columns = columns_in(cases)
    for number, column in enumerate(columns):
        own = having(cases, column)
        shift = 0.4 * ((number + 0.5) / len(columns) - 0.5)
        points = [
            time_point(groups.index(group) + shift, part, column)
            for group, part in split(own, lambda case: case.group).items()
        ]
        used = sorted({case.runs[column].backend for case in own} - {""})
        chart.series(f"{column.label}, ran on {' and '.join(used)}", points, joined=False)
    labels = [plain(group).replace(" ", "\n", 1) for group in groups]
    chart.strip.set_xticks(range(len(groups)), labels, fontsize="small")
    chart.strip.set_xlim(-0.5, len(groups) - 0.5)
    return chart

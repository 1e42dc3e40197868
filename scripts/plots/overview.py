"""One figure for a reader in a hurry: each exact solver's time on one thread, by threshold."""

from __future__ import annotations

import math
import statistics
from typing import Any, NamedTuple

from canvas import COLOURS, MARKERS, Picture, plain
from matplotlib import ticker
from matplotlib.figure import Figure
from measures import pair_up, timed, timings
from results import Case, Column, columns_in, size_of
from time_figures import THRESHOLD, subject

NAMES = {
    "auto": "Synchro",
    "sz2022": "2022 algorithm, our version",
    "peer": "2022 algorithm, its authors' code",
    "kks2015": "2015 algorithm, our version",
}
TICKS = {1e-4: "0.1 ms", 1e-3: "1 ms", 1e-2: "10 ms", 0.1: "0.1 s", 1: "1 s", 10: "10 s"}
TICKS |= {60: "1 min", 600: "10 min", 3600: "1 h", 36000: "10 h"}
# The least distance of two labels, as a part of the plot's height.
LABEL_GAP = 0.125
# The opacities of one series' dots add up to about this, so that many runs read as a band.
INK = 100


class Label(NamedTuple):
    slowness: float  # the ratio to the first column
    seconds: float  # where its line ends
    colour: str
    name: str
    words: str


def draw_column(axes: Any, cases: list[Case], column: Column, number: int) -> float:
    """Returns the time at which its line ends."""
    colour = COLOURS[number % len(COLOURS)]
    runs = [run for run in timings(cases, column) if run.seconds > 0]
    done = [run for run in runs if run.finished]
    cut = [run for run in runs if not run.finished]
    axes.plot(
        [run.threshold for run in done],
        [run.seconds for run in done],
        ".",
        color=colour,
        markersize=4,
        markeredgewidth=0,
        alpha=min(0.45, max(0.015, INK / len(done))),
        rasterized=True,
    )
    axes.plot([r.threshold for r in cut], [r.seconds for r in cut], "x", color=colour, markersize=4)
    # A mean without its cut-off runs would bend the line down.
    xs = sorted({run.threshold for run in done} - {run.threshold for run in cut})
    ys = [statistics.fmean(run.seconds for run in done if run.threshold == x) for x in xs]
    axes.plot(xs, ys, color=colour, marker=MARKERS[number % len(MARKERS)], markersize=3.5)
    return ys[-1] if ys else done[-1].seconds


def caption(cases: list[Case], column: Column, reference: Column) -> str:
    pairs = pair_up(cases, column, reference)
    if column == reference or math.isnan(pairs.ratio.value):
        return f"{sum(run.finished for run in timings(cases, column)):,} automata"
    decimals = 0 if pairs.ratio.value >= 10 else 1
    return f"{pairs.ratio.value:.{decimals}f} times as long, on {len(pairs.finished):,} automata"


def write_labels(axes: Any, labels: list[Label]) -> None:
    """They stand right of the plot, the slowest first, each as near its line's end as it can."""
    low, high = axes.get_ylim()
    ceiling = 1 - LABEL_GAP / 3
    for _, seconds, colour, name, words in sorted(labels, reverse=True):
        height = min(ceiling, math.log(seconds / low) / math.log(high / low))
        ceiling = height - LABEL_GAP
        look = {"transform": axes.transAxes, "color": colour}
        axes.text(1.02, height, plain(name), weight="bold", va="bottom", **look)
        axes.text(1.02, height - 0.008, words, fontsize="small", va="top", **look)


def overview(cases: list[Case]) -> Picture | None:
    cases = timed(cases)
    columns = [
        column
        for column in columns_in(cases)
        if column.exact and column.threads == column.copies == 1
        if any(run.finished and run.seconds > 0 for run in timings(cases, column))
    ]
    if not columns:
        return None
    figure: Any = Figure(figsize=(8.6, 4.4), layout="constrained")
    axes = figure.subplots()
    axes.set_yscale("log")
    labels = []
    for number, column in enumerate(columns):
        end = draw_column(axes, cases, column, number)
        name = NAMES.get(column.label, column.label)
        slowness = pair_up(cases, column, columns[0]).at_least
        colour = COLOURS[number % len(COLOURS)]
        labels.append(Label(slowness, end, colour, name, caption(cases, column, columns[0])))
    write_labels(axes, labels)
    sizes = [size_of(case) for case in cases]
    title = f"Time on one thread: {subject(cases)}, n = {min(sizes)} to {max(sizes)}"
    axes.set_title(plain(title), loc="left")
    axes.set_xlabel(THRESHOLD)
    axes.xaxis.set_major_locator(ticker.MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
    axes.yaxis.set_major_locator(ticker.FixedLocator(list(TICKS)))
    axes.yaxis.set_major_formatter(ticker.FixedFormatter(list(TICKS.values())))
    axes.yaxis.set_minor_formatter(ticker.NullFormatter())
    axes.tick_params(axis="y", which="minor", length=0)
    axes.grid(color="0.9")
    axes.spines[["top", "right"]].set_visible(False)
    note = "Dots: runs. Lines: means. Ratios: of total times, on automata that both finished."
    if any(not run.finished for column in columns for run in timings(cases, column)):
        note += " Crosses: runs that were cut off."
    figure.supxlabel(note, fontsize="x-small")
    return Picture(figure)

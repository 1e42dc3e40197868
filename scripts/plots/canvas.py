"""The look of every figure: a plot, and under it a strip with the size of each sample."""

from __future__ import annotations

import math
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from estimates import Estimate, Point
from matplotlib import ticker
from matplotlib.figure import Figure

# Okabe and Ito's colours. Each series also has its own marker and dashes, for printing in grey.
COLOURS = ["#0072B2", "#D55E00", "#009E73", "#000000", "#CC79A7", "#E69F00", "#56B4E9"]
MARKERS = "osD^vP<>"
DASHES = ["-", "--", "-.", ":"]


def plain(text: str) -> str:
    """Keeps a name from being read as mathematics."""
    return text.replace("$", r"\$")


def use_logarithm(axes: Any, steps: tuple[float, ...]) -> None:
    axes.set_yscale("log")
    axes.yaxis.set_major_locator(ticker.LogLocator(subs=steps))
    axes.yaxis.set_major_formatter(ticker.FormatStrFormatter("%g"))
    axes.yaxis.set_minor_formatter(ticker.NullFormatter())


class Picture:
    def __init__(self, figure: Any):
        self.figure = figure

    def save(self, folder: Path, name: str) -> None:
        self.figure.savefig(folder / f"{name}.png", dpi=150)
        self.figure.savefig(folder / f"{name}.pdf", dpi=300, metadata={"CreationDate": None})


class Baseline(NamedTuple):
    """Lengths differ by far less than they grow, so a second plot shows them less this curve."""

    label: str
    function: Callable[[float], float]


class Chart(Picture):
    def __init__(
        self,
        title: str,
        x_label: str,
        y_label: str,
        note: str,
        log: bool = False,
        baseline: Baseline | None = None,
    ):
        super().__init__(Figure(figsize=(7.2, 7.4 if baseline else 6.2), layout="constrained"))
        heights = [2.6, 2.6, 1] if baseline else [4, 1]
        all_axes = self.figure.subplots(
            len(heights), sharex=True, gridspec_kw={"height_ratios": heights}
        )
        self.plot, self.strip = all_axes[0], all_axes[-1]
        # Each plot, with what it takes from every value.
        self.views: list[tuple[Any, Callable[[float], float]]] = [(self.plot, lambda _: 0)]
        if baseline:
            all_axes[1].set(ylabel=f"less {baseline.label}")
            self.views.append((all_axes[1], baseline.function))
        self.figure.suptitle(plain(title))
        self.plot.set(ylabel=y_label)
        self.strip.set(xlabel=x_label, ylabel="sample size")
        self.strip.xaxis.set_major_locator(ticker.MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
        for axes in all_axes:
            axes.grid(color="0.9")
            axes.set_axisbelow(True)
            axes.spines[["top", "right"]].set_visible(False)
        self.note = note
        self.log = log
        self.series_count = 0
        self.curve_count = 0
        self.largest_sample = 1
        self.any_cut_off = False

    def series(self, label: str, points: list[Point], joined: bool = True) -> None:
        number = self.series_count
        self.series_count += 1
        colour, marker = COLOURS[number % len(COLOURS)], MARKERS[number % len(MARKERS)]
        look: dict[str, Any] = {
            "color": colour,
            "marker": marker,
            "markersize": 4.5 if len(points) < 50 else 2.5,
            "linewidth": 1,
        }
        dashes = DASHES[number % len(DASHES)] if joined else "none"
        shown = [
            p for p in points if p.estimate.value > 0 or (p.estimate.value == 0 and not self.log)
        ]
        barred = [p for p in shown if not math.isnan(p.estimate.low)]
        biased = [p for p in shown if p.cut_off]
        hollow = {**look, "linestyle": "none", "markerfacecolor": "white"}
        for axes, base in self.views:
            values = [p.estimate.value - base(p.x) for p in shown]
            axes.plot([p.x for p in shown], values, linestyle=dashes, label=plain(label), **look)
            axes.vlines(
                [p.x for p in barred],
                [p.estimate.low - base(p.x) for p in barred],
                [p.estimate.high - base(p.x) for p in barred],
                color=colour,
                linewidth=0.9,
                alpha=0.7,
            )
            values = [p.estimate.value - base(p.x) for p in biased]
            axes.plot([p.x for p in biased], values, **hollow)

        done, cut = [p for p in points if p.finished], [p for p in points if p.cut_off]
        # Series often have equal samples, so each is drawn smaller than the one under it.
        look["markersize"] = max(6.5 - 1.4 * number, 2)
        self.strip.plot([p.x for p in done], [p.finished for p in done], linestyle="none", **look)
        self.strip.plot([p.x for p in cut], [p.cut_off for p in cut], "x", color=colour)
        self.any_cut_off |= bool(cut)
        self.largest_sample = max([self.largest_sample] + [p.finished + p.cut_off for p in points])

    def curve(
        self,
        label: str,
        function: Callable[[float], float],
        span: list[float],
        band: Callable[[float], Estimate] | None = None,
    ) -> None:
        first, last = min(span), max(span)
        xs = [first + (last - first) * step / 300 for step in range(301)]
        self.curve_count += 1
        colour = COLOURS[(self.series_count + self.curve_count - 1) % len(COLOURS)]
        dashes = DASHES[self.curve_count % len(DASHES)]
        for axes, base in self.views:
            values = [function(x) - base(x) for x in xs]
            axes.plot(xs, values, dashes, color=colour, linewidth=1.2, label=label, zorder=1.5)
            if band:
                lows = [band(x).low - base(x) for x in xs]
                highs = [band(x).high - base(x) for x in xs]
                axes.fill_between(xs, lows, highs, color=colour, alpha=0.15, linewidth=0)

    def save(self, folder: Path, name: str) -> None:
        if self.log:
            self.plot.set_yscale("log")
            low, high = self.plot.get_ylim()
            decades = math.log10(high / low)
            fine = (1, 1.25, 1.5, 2, 3, 4, 5, 7)
            use_logarithm(self.plot, (1,) if decades > 3 else (1, 2, 5) if decades > 1 else fine)
        use_logarithm(self.strip, (1,) if self.largest_sample > 30 else (1, 3))
        self.strip.set_ylim(0.7, 1.6 * self.largest_sample)
        labels = self.plot.get_legend_handles_labels()[1]
        self.plot.legend(
            loc="lower left",
            bbox_to_anchor=(0, 1),
            ncol=2 if max(map(len, labels)) < 48 else 1,
            fontsize="small",
            frameon=False,
        )
        if self.any_cut_off:
            self.note += "\nHollow marks: some runs were cut off; crosses below say how many."
        self.figure.supxlabel(self.note, fontsize="x-small")
        super().save(folder, name)

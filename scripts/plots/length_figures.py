"""The figures about the length of reset words."""

from __future__ import annotations

import paper
from canvas import Baseline, Chart
from estimates import Point, ShiftedFit
from measures import POWER_FIT_FROM, beam_points, power_fit, sampled_thresholds, shifted_fits
from results import Case, kind
from time_figures import SIZE, subject

NOTE = "Bars: 95 % intervals of the mean, from three automata up."
UNSOLVED = "\nAn unsolved automaton counts with its best word, and its bar with its lower bound."
FORMULA = r"$2.284\,n^{0.515}$"


def as_in_paper(cases: list[Case]) -> bool:
    return kind(cases[0]) == ("random", 2)


def chart_of(title: str, cases: list[Case], exact: list[Point]) -> Chart:
    note = NOTE + (UNSOLVED if any(point.cut_off for point in exact) else "")
    baseline = Baseline(FORMULA, paper.mean_threshold) if as_in_paper(cases) else None
    title = f"{title}: {subject(cases)}"
    chart = Chart(title, SIZE, "mean length (letters)", note, baseline=baseline)
    if exact:
        chart.series("reset threshold", exact, joined=False)
    return chart


def add_beams(chart: Chart, cases: list[Case]) -> list[float]:
    sizes = []
    for column, points in beam_points(cases).items():
        chart.series(f"upper bound from {column.label}", points, joined=False)
        sizes += [point.x for point in points]
    return sizes


def add_published(chart: Chart, cases: list[Case], span: list[float]) -> None:
    if as_in_paper(cases):
        chart.curve(r"$2.5\,\sqrt{n-5}$", paper.old_threshold, span)
        chart.curve(FORMULA, paper.mean_threshold, span)


def mean_threshold(cases: list[Case]) -> Chart | None:
    if not (exact := sampled_thresholds(cases)):
        return None
    chart = chart_of("Mean reset threshold", cases, exact)
    span = [point.x for point in exact]
    add_published(chart, cases, span)
    if fitted := power_fit(exact):
        a, c = (estimate.value for estimate in fitted)
        chart.curve(
            rf"our fit from n = {POWER_FIT_FROM}: ${a:.3f}\,n^{{{c:.3f}}}$",
            lambda n: float(a * n**c),
            [size for size in span if size >= POWER_FIT_FROM],
        )
    return chart


def beam_bound(cases: list[Case]) -> Chart | None:
    if not beam_points(cases):
        return None
    exact = sampled_thresholds(cases)
    chart = chart_of("The beam's upper bound", cases, exact)
    add_published(chart, cases, add_beams(chart, cases) + [point.x for point in exact])
    return chart


def add_shifted(chart: Chart, name: str, fit: ShiftedFit, span: list[float]) -> None:
    a, b, c, d = fit.values
    label = rf"{name} fit: ${a:.3f}\,(n{b:+.2f})^{{{c:.3f}}}{d:+.2f}$"
    chart.curve(label, lambda n: fit.at(n).value, span, band=fit.at)


def misleading_fit(cases: list[Case]) -> Chart | None:
    exact = sampled_thresholds(cases)
    if not (fits := shifted_fits(exact)):
        return None
    chart = chart_of("A four-parameter fit, extrapolated", cases, exact)
    span = [point.x for point in exact] + (add_beams(chart, cases) or [paper.LARGEST_BEAM])
    add_published(chart, cases, span)
    for name, fit in fits.items():
        add_shifted(chart, name, fit, span)
    chart.note += "\nThe fits are to the thresholds alone; bands are their 95 % intervals."
    return chart

"""The quantities that both the figures and the tables show."""

import math
from typing import NamedTuple

from estimates import (
    Estimate,
    Point,
    ShiftedFit,
    Timing,
    fit,
    mean_length,
    power_law,
    ratio_of_totals,
    shifted_power_law,
)
from results import Automaton, Case, Column, columns_in, having, of_experiment, size_of, split

# Smaller automata lie well below any power law through the larger ones.
POWER_FIT_FROM = 50
# The fewest automata that make a mark of a curve by size. Times are heavy-tailed, and need more.
LEAST_THRESHOLDS_A_SIZE, LEAST_TIMES_A_SIZE = 10, 30
# Four parameters need the largest size to be this many times the smallest.
LEAST_SPAN_OF_SIZES = 3


class Pairs(NamedTuple):
    ratio: Estimate  # of total times, where both finished
    finished: list[Case]
    slow_cut_off: int
    fast_cut_off: int
    at_least: float  # also counts the slow column's cut-off runs, for as long as they lasted


def pair_up(cases: list[Case], slow: Column, fast: Column) -> Pairs:
    both = having(cases, slow, fast)
    answered = [case for case in both if case.runs[fast].finished]
    done = [case for case in answered if case.runs[slow].finished]
    below = sum(case.runs[fast].seconds for case in answered)
    return Pairs(
        ratio_of_totals(
            [case.runs[slow].seconds for case in done], [case.runs[fast].seconds for case in done]
        ),
        done,
        sum(not case.runs[slow].finished for case in both),
        len(both) - len(answered),
        sum(case.runs[slow].seconds for case in answered) / below if below else math.nan,
    )


def comparisons(cases: list[Case]) -> list[tuple[Column, Column]]:
    """As (slow, fast): every column against its reference, and the paper's old against new."""
    pairs = [(column, case.columns[0]) for case in cases for column in case.columns[1:]]
    columns = columns_in(cases)
    for slow, fast in [("kks2015", "sz2022"), ("sz2022", "peer")]:
        pairs += [
            (a, b)
            for a in columns
            for b in columns
            if (a.method, b.method) == (slow, fast) and a.threads == b.threads
        ]
    return [pair for pair in dict.fromkeys(pairs) if having(cases, *pair)]


def timed(cases: list[Case]) -> list[Case]:
    return of_experiment(cases, "sweep") or of_experiment(cases, "compare")


def timings(cases: list[Case], column: Column) -> list[Timing]:
    return [
        Timing(case.threshold, case.runs[column].seconds, case.runs[column].finished)
        for case in having(cases, column)
        if case.threshold is not None and not case.runs[column].crashed
    ]


def threshold_points(cases: list[Case]) -> list[Point]:
    """The mean threshold by size, from every exact run.

    Dropping an unsolved automaton would drop a large threshold. It counts with its best word,
    and the interval reaches down to the mean of the lower bounds.
    """
    best: dict[Automaton, Case] = {}
    for case in cases:
        if not case.left_out and any(column.exact for column in case.runs):
            earlier = best.setdefault(case.automaton, case)
            if case.upper - case.lower < earlier.upper - earlier.lower:
                best[case.automaton] = case
    points = []
    for size, part in sorted(split(best.values(), size_of).items()):
        bounded = [case for case in part if math.isfinite(case.upper)]
        upper = mean_length([case.upper for case in bounded])
        lower = mean_length([case.lower for case in bounded])
        solved = sum(case.threshold is not None for case in part)
        points.append(Point(size, upper._replace(low=lower.low), solved, len(part) - solved))
    return points


def sampled_thresholds(cases: list[Case]) -> list[Point]:
    return [p for p in threshold_points(cases) if p.finished + p.cut_off >= LEAST_THRESHOLDS_A_SIZE]


def length_point(x: float, cases: list[Case], column: Column) -> Point:
    lengths = [case.runs[column].upper for case in cases if case.runs[column].finished]
    return Point(x, mean_length(lengths), len(lengths), len(cases) - len(lengths))


def beam_points(cases: list[Case]) -> dict[Column, list[Point]]:
    cases = of_experiment(cases, "beam")
    return {
        column: [
            length_point(size, part, column)
            for size, part in sorted(split(having(cases, column), size_of).items())
        ]
        for column in columns_in(cases)
    }


def power_fit(points: list[Point]) -> list[Estimate]:
    return fit(power_law, [2.3, 0.5], [point for point in points if point.x >= POWER_FIT_FROM])


def shifted_fits(points: list[Point]) -> dict[str, ShiftedFit]:
    """The paper does not say how it weighed the sizes, so both ways are tried."""
    if not points or points[-1].x < LEAST_SPAN_OF_SIZES * points[0].x:
        return {}
    fits = {}
    for name, weighted in (("unweighted", False), ("weighted", True)):
        if parameters := fit(shifted_power_law, [2.3, 0.0, 0.5, 0.0], points, weighted):
            fits[name] = ShiftedFit(parameters, points, weighted)
    return fits

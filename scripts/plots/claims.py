"""Each claim of Szykuła and Zyzik's paper beside our figure, with its sample and interval."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator

import paper
from estimates import Estimate, Point, Timing, difference, growth_factor, mean_time, reweighted
from measures import (
    POWER_FIT_FROM,
    beam_points,
    pair_up,
    power_fit,
    sampled_thresholds,
    shifted_fits,
    timings,
)
from results import Case, Column, columns_in, having, kind, of_experiment, size_of, split
from tables import Row, table

OLD, NEW, PEER, OURS = "kks2015", "sz2022", "peer", "auto"
PARALLEL = "sz2022-parallel (all threads)"
# The slow column, the fast one, and the paper's ratio.
RATIOS = [
    (OLD, NEW, paper.OLD_OVER_NEW),
    (OLD, PEER, paper.OLD_OVER_NEW),
    (NEW, PEER, ""),
    (NEW, PARALLEL, paper.NEW_OVER_PARALLEL),
    (OLD, OURS, ""),
    (NEW, OURS, ""),
    (PEER, OURS, ""),
]
MEAN_SECONDS = {OLD: paper.OLD_SECONDS, NEW: paper.NEW_SECONDS, PEER: paper.NEW_SECONDS}
# Below this, fixed costs are much of the default engine's time and flatten its growth.
HARD_THRESHOLD = 45
# An estimate for the paper's mix needs a sample that reaches the thresholds of all but this share.
MOST_BEYOND_SAMPLE = 0.15
SIZE_BANDS = [(1, 99), (100, 249), (250, 400), (401, paper.LARGEST_BEAM)]
HEADING = "Figure | Paper | Here (95 %) | Sample"


def span(values: list[float]) -> str:
    least, most = min(values), max(values)
    return f"{least:.0f}" if least == most else f"{least:.0f} to {most:.0f}"


def sample(cases: list[Case], noun: str, cut_off: int = 0) -> str:
    sizes, thresholds = span([size_of(c) for c in cases]), span([c.upper for c in cases])
    words = f"{len(cases)} {noun}, n = {sizes}, thresholds {thresholds}"
    return f"{words}; {cut_off} more cut off" if cut_off else words


def labelled(cases: list[Case]) -> dict[str, Column]:
    return {column.label: column for column in columns_in(cases)}


def ratios_in(sweep: list[Case]) -> Iterator[tuple[Column, Column, str]]:
    columns = labelled(sweep)
    for slow, fast, published in RATIOS:
        if slow in columns and fast in columns:
            yield columns[slow], columns[fast], published


def ratio_rows(sweep: list[Case]) -> Iterator[Row]:
    """Pairs from a budgeted study are the easier ones, and stand in only for lack of others."""
    unselected = [case for case in sweep if not case.budgeted]
    for slow, fast, published in ratios_in(sweep):
        cases, noun = having(unselected, slow, fast), "unselected pairs"
        if not cases:
            cases, noun = having(sweep, slow, fast), "pairs that fit a budget"
        pairs = pair_up(cases, slow, fast)
        if not pairs.finished:
            continue
        here = pairs.ratio.show()
        if pairs.slow_cut_off:
            here += f"; with cut-off runs, at least {pairs.at_least:.2f}"
        cut_off = len(cases) - len(pairs.finished)
        yield [
            f"{slow.label} / {fast.label}",
            published,
            here,
            sample(pairs.finished, noun, cut_off),
        ]


def trend_rows(sweep: list[Case]) -> Iterator[Row]:
    """A factor above 1 means that the ratio grows with the threshold."""
    for slow, fast, _ in ratios_in(sweep):
        cases = [
            case
            for case in having(sweep, slow, fast)
            if case.runs[fast].finished and case.runs[fast].seconds and not case.runs[slow].crashed
        ]
        ratios = [
            Timing(int(c.upper), c.runs[slow].seconds / c.runs[fast].seconds, c.runs[slow].finished)
            for c in cases
        ]
        factor = growth_factor(ratios)
        if math.isnan(factor.value):
            continue
        done = [case for case in cases if case.runs[slow].finished]
        yield [
            f"{slow.label} / {fast.label}",
            paper.RATIO_TREND if slow.label == OLD and fast.label in (NEW, PEER) else "",
            f"{factor.show(3)}: {side_of(factor, 1, 'grows', 'falls')}",
            sample(done, "pairs", len(cases) - len(done)),
        ]


def side_of(estimate: Estimate, mark: float, above: str, below: str) -> str:
    if estimate.low > mark:
        return above
    if estimate.high < mark:
        return below
    return "undecided"


def growth_rows(sweep: list[Case]) -> Iterator[Row]:
    solved = [case for case in sweep if case.threshold is not None]
    hard = [case for case in solved if case.upper >= HARD_THRESHOLD]
    for column in columns_in(solved):
        for part, suffix in ((solved, ""), (hard, f", from threshold {HARD_THRESHOLD}")):
            factor = growth_factor(timings(part, column))
            if math.isnan(factor.value):
                continue
            cases = having(part, column)
            done = [case for case in cases if case.runs[column].finished]
            published = paper.GROWTH if column.method in (NEW, PEER) else ""
            runs = sample(done, "runs", len(cases) - len(done))
            yield [column.label + suffix, published, factor.show(3), runs]


def protocol_mix(sweep: list[Case]) -> dict[int, float]:
    """Each threshold's share of the automata, with the paper's sizes weighing alike.

    Empty unless all those sizes were sampled.
    """
    solved = {case.automaton: case for case in sweep if case.threshold is not None}
    by_size = split(solved.values(), size_of)
    if not all(size in by_size for size in paper.SIZES):
        return {}
    mix: dict[int, float] = {}
    for size in paper.SIZES:
        share = 1 / (len(paper.SIZES) * len(by_size[size]))
        for case in by_size[size]:
            mix[int(case.upper)] = mix.get(int(case.upper), 0) + share
    return mix


def protocol_rows(sweep: list[Case]) -> Iterator[Row]:
    """What the paper's protocol would give here, since our pairs have other thresholds than its."""
    if not (mix := protocol_mix(sweep)):
        return
    sweep = [case for case in sweep if size_of(case) in paper.SIZES]
    figures = [
        (f"{column.label}, mean seconds", MEAN_SECONDS.get(column.label, ""), [column])
        for column in columns_in(sweep)
    ]
    figures += [(f"{s.label} / {f.label}", theirs, [s, f]) for s, f, theirs in ratios_in(sweep)]
    for title, published, columns in figures:
        cases = having(sweep, *columns)
        done = [
            case
            for case in cases
            if all(case.runs[c].finished and case.runs[c].seconds > 0 for c in columns)
        ]
        reach = max((case.upper for case in done), default=0)
        if sum(share for level, share in mix.items() if level > reach) > MOST_BEYOND_SAMPLE:
            continue
        times = [[case.runs[column].seconds for case in done] for column in columns]
        estimate = reweighted([case.upper for case in done], mix, *times)
        if not math.isnan(estimate.value):
            noun = "pairs" if len(columns) > 1 else "runs"
            yield [title, published, estimate.show(), sample(done, noun, len(cases) - len(done))]


def single_rows(cases: list[Case]) -> Iterator[Row]:
    """The paper's two times that come from no sweep."""
    subjects = [
        ("Random, n = 500", ("random", 2), 500, paper.SECONDS_AT_500),
        ("Slowly-sink, n = 26", ("slowly-sink", 25), 26, paper.SLOWLY_SINK),
    ]
    for title, family, size, published in subjects:
        # `threshold` solves its automata side by side, so its times are not those of one run.
        own = of_experiment(cases, "sweep", "compare", "hard", "large")
        own = [case for case in own if kind(case) == family and size_of(case) == size]
        for column in columns_in(own):
            runs = [case.runs[column] for case in having(own, column)]
            seconds = [run.seconds for run in runs]
            cut_off = sum(not run.finished for run in runs)
            here = mean_time(seconds).show(1)
            if cut_off:
                here = f"over {sum(seconds) / len(seconds):.1f}"
            counts = f"{len(runs)}, of which {cut_off} cut off" if cut_off else len(runs)
            yield [f"{title}: {column.label}", published, here, counts]


def formula_row(name: str, formula: Callable[[float], float], points: list[Point]) -> Row:
    inside = sum(p.estimate.low <= formula(p.x) <= p.estimate.high for p in points)
    excess = sum(p.estimate.value - formula(p.x) for p in points) / len(points)
    below = math.hypot(*(p.estimate.value - p.estimate.low for p in points)) / len(points)
    above = math.hypot(*(p.estimate.high - p.estimate.value for p in points)) / len(points)
    return [
        name,
        span([point.x for point in points]),
        span([point.finished + point.cut_off for point in points]),
        f"{inside} of {len(points)}",
        Estimate(excess, excess - below, excess + above).show(),
    ]


def formula_rows(exact: list[Point]) -> Iterator[Row]:
    formulas = [("2.284 n^0.515", paper.mean_threshold), ("2.5 sqrt(n - 5)", paper.old_threshold)]
    for name, formula in formulas:
        for least, most in SIZE_BANDS:
            if points := [point for point in exact if least <= point.x <= most]:
                yield formula_row(name, formula, points)


def fit_rows(exact: list[Point], beam: list[Point]) -> Iterator[Row]:
    if fitted := power_fit(exact):
        points = [point for point in exact if point.x >= POWER_FIT_FROM and not point.cut_off]
        automata = f"{sum(p.finished for p in points)} automata, n = {span([p.x for p in points])}"
        here = f"a = {fitted[0].show(3)}, c = {fitted[1].show(4)}"
        yield ["a n^c", "a = 2.284, c = 0.515", here, automata]
    if not beam:
        return
    last = beam[-1]
    bound = f"the beam's bound is {last.estimate.show(1)}, on {last.finished} automata"
    curves: dict[str, tuple[Callable[[float], Estimate], str]]
    curves = {"2.284 n^0.515": (lambda n: exactly(paper.mean_threshold(n)), "")}
    for name, curve in shifted_fits(exact).items():
        curves[f"a (n + b)^c + d, {name}"] = curve.at, "above the beam"
    for name, (at, published) in curves.items():
        here = f"{at(last.x).show(1)}: {crossing(at, beam)}"
        yield [f"{name}, at n = {last.x:.0f}", published, here, bound]


def exactly(value: float) -> Estimate:
    return Estimate(value, value, value)


def crossing(curve: Callable[[float], Estimate], beam: list[Point]) -> str:
    """Where a curve stands to the beam at the last size, and since which size."""
    sides = [
        side_of(difference(curve(point.x), point.estimate), 0, "above the beam", "below the beam")
        for point in beam
    ]
    if sides[-1] == "undecided":
        return sides[-1]
    first = len(sides) - 1
    while first > 0 and sides[first - 1] == sides[-1]:
        first -= 1
    return f"{sides[-1]} from n = {beam[first].x:.0f}"


def beam_rows(exact: list[Point], beam: list[Point]) -> Iterator[Row]:
    fits = shifted_fits(exact)
    for point in beam:
        if fits and point.x > exact[-1].x:
            curves = ", ".join(f"{name} {fit.at(point.x).show(1)}" for name, fit in fits.items())
            formula = f"{paper.mean_threshold(point.x):.1f}"
            yield [point.x, point.finished, point.estimate.show(1), formula, curves]


def widest_beam(cases: list[Case]) -> list[Point]:
    """The sizes that the beam finished, of the column that reaches furthest."""
    series = [[p for p in points if p.finished] for points in beam_points(cases).values()]
    return max(filter(None, series), key=lambda points: points[-1].x, default=[])


def report(everything: list[Case]) -> str:
    cases = [c for c in everything if kind(c) == ("random", 2) and c.automaton.seed is not None]
    sweep = of_experiment(cases, "sweep")
    exact, beam = sampled_thresholds(cases), widest_beam(cases)
    sections = [
        table("Beside the paper: ratios of total times", HEADING, ratio_rows(sweep)),
        table("Beside the paper: a ratio's factor for each letter", HEADING, trend_rows(sweep)),
        table("Beside the paper: a time's factor for each letter", HEADING, growth_rows(sweep)),
        table(
            "Beside the paper: estimates for its mix of thresholds, n = 250 to 395",
            HEADING,
            protocol_rows(sweep),
        ),
        table("Beside the paper: mean seconds", HEADING, single_rows(everything)),
        table(
            "Beside the paper: the mean threshold",
            "Formula | n | Automata a size | Sizes whose interval holds it"
            " | Our mean less the formula (95 %)",
            formula_rows(exact),
        ),
        table("Beside the paper: fits", HEADING, fit_rows(exact, beam)),
        table(
            "Beside the paper: the fits and the beam",
            "n | Automata | The beam's bound (95 %) | 2.284 n^0.515 | a (n + b)^c + d (95 %)",
            beam_rows(exact, beam),
        ),
    ]
    return "\n".join(section for section in sections if section)

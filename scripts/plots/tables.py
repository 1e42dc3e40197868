"""The numbers behind the figures, as Markdown."""

import math
import statistics
from collections.abc import Callable, Iterable

from estimates import Estimate, growth_factor, power_law, shifted_power_law
from measures import (
    POWER_FIT_FROM,
    beam_points,
    comparisons,
    length_point,
    pair_up,
    power_fit,
    sampled_thresholds,
    shifted_fits,
    threshold_points,
    timings,
)
from results import Case, Column, columns_in, having, kind, of_experiment, population, split

Row = list[object]
THRESHOLD_BAND = 5
# From here up, a ratio is about the search and not about starting up.
HARD_SECONDS = 5
MIB = 1 << 20


def table(title: str, heading: str, rows: Iterable[Row]) -> str:
    lines = [" | ".join(str(cell).replace("|", r"\|") for cell in row) for row in rows]
    if not lines:
        return ""
    rule = "|".join("---" for _ in heading.split("|"))
    return f"## {title}\n\n| {heading} |\n|{rule}|\n" + "".join(f"| {line} |\n" for line in lines)


def by_group(cases: list[Case]) -> dict[str, list[Case]]:
    return split(cases, lambda case: case.group)


def by_kind(cases: list[Case]) -> dict[str, list[Case]]:
    def title(case: Case) -> str:
        return case.group if case.automaton.seed is None else "{} k={}".format(*kind(case))

    return split(cases, title)


def by_threshold(cases: list[Case]) -> dict[str, list[Case]]:
    bands = split(cases, lambda c: None if c.threshold is None else c.threshold // THRESHOLD_BAND)
    return {
        f"{band * THRESHOLD_BAND} to {(band + 1) * THRESHOLD_BAND - 1}": part
        for band, part in sorted(bands.items())
    }


def ratio_row(title: str, cases: list[Case], slow: Column, fast: Column) -> Row:
    pairs = pair_up(cases, slow, fast)
    both = having(cases, slow, fast)
    totals = (sum(case.runs[c].seconds for case in pairs.finished) for c in (slow, fast))
    peaks = (max(case.runs[c].peak_rss for case in both) / MIB for c in (slow, fast))
    return [
        title,
        f"{slow.label} / {fast.label}",
        len(pairs.finished),
        f"{pairs.slow_cut_off} / {pairs.fast_cut_off}",
        " / ".join(f"{total:.4g}" for total in totals),
        pairs.ratio.show(),
        Estimate(pairs.at_least if pairs.slow_cut_off else math.nan).show(),
        " / ".join(f"{peak:.0f}" for peak in peaks),
    ]


def ratios(title: str, parts: dict[str, list[Case]]) -> str:
    return table(
        title,
        "Automata | Columns | Pairs | Cut off | Total s | Ratio (95 %)"
        " | With cut-off runs, at least | Peak MiB",
        (
            ratio_row(name, part, slow, fast)
            for name, part in parts.items()
            for slow, fast in comparisons(part)
        ),
    )


def slow_for_peer(case: Case) -> bool:
    return any(c.method == "peer" and run.seconds >= HARD_SECONDS for c, run in case.runs.items())


def growth_table(experiment: str, cases: list[Case]) -> str:
    rows: list[Row] = []
    files = [case for case in cases if case.automaton.seed is None]
    for name, part in {**by_kind(cases), "all files": files}.items():
        for column in columns_in(part):
            sample = timings(part, column)
            if not math.isnan((factor := growth_factor(sample)).value):
                done = sum(timing.finished for timing in sample)
                span = f"{min(sample).threshold} to {max(sample).threshold}"
                rows.append([name, column.label, done, len(sample) - done, span, factor.show(3)])
    heading = "Automata | Column | Finished | Cut off | Thresholds | Factor (95 %)"
    return table(f"{experiment}: growth for each letter of threshold", heading, rows)


def means_row(group: str, cases: list[Case], column: Column) -> Row:
    point = length_point(0, cases, column)
    runs = [case.runs[column] for case in cases]
    seconds = [run.seconds for run in runs if run.finished]
    return [
        group,
        column.label,
        point.finished,
        point.cut_off,
        point.estimate.show(1),
        f"{statistics.fmean(seconds):.4g}"
        if seconds
        else f"over {min(r.seconds for r in runs):.3g}",
        f"{max(run.peak_rss for run in runs) / MIB:.0f}",
    ]


def means(experiment: str, cases: list[Case]) -> str:
    return table(
        f"{experiment}: finished runs",
        "Automata | Column | Finished | Cut off | Mean length (95 %) | Mean s | Peak MiB",
        (
            means_row(group, having(part, column), column)
            for group, part in by_group(cases).items()
            for column in columns_in(part)
        ),
    )


def scaling(cases: list[Case]) -> str:
    rows: list[Row] = []
    for copies, threads in comparisons(cases):
        if copies.copies > 1 and (copies.copies, copies.method) == (
            threads.threads,
            threads.method,
        ):
            pairs = pair_up(cases, copies, threads)
            share = Estimate(*(100 * value / copies.copies for value in pairs.ratio))
            cut_off = len(having(cases, copies, threads)) - len(pairs.finished)
            rows.append([threads.label, len(pairs.finished), cut_off, share.show(0)])
    heading = "Column | Pairs | Cut off | % of the throughput of independent runs (95 %)"
    return table("scaling: throughput", heading, rows)


def kernels(cases: list[Case]) -> str:
    rows: list[Row] = []
    for group, part in by_group(cases).items():
        for column in columns_in(part):
            runs = [case.runs[column] for case in having(part, column)]
            if inside := sum(run.kernel_seconds for run in runs):
                share = 100 * inside / sum(run.seconds for run in runs)
                rows.append([group, column.label, len(runs), f"{share:.0f}"])
    return table("backends: time in kernels", "Automata | Column | Runs | % of wall time", rows)


def large(cases: list[Case]) -> str:
    rows: list[Row] = []
    cases = sorted(cases, key=lambda case: (case.automaton.states, case.automaton.number))
    for column in columns_in(cases):
        for case in having(cases, column):
            run = case.runs[column]
            bounds = f"{run.upper:.0f}" if run.finished else f"{run.lower:.0f} to {run.upper:.0f}"
            seconds = f"{run.seconds:.1f}" + ("" if run.finished else " (unfinished)")
            peak = f"{run.peak_rss / MIB:.0f}"
            rows.append([case.group, case.automaton.number, column.label, bounds, seconds, peak])
    return table("large: each run", "Automata | Index | Column | Threshold | s | Peak MiB", rows)


def fits(cases: list[Case]) -> str:
    exact = sampled_thresholds(cases)
    beams = [p for points in beam_points(cases).values() for p in points if p.finished]
    last = max(beams, default=None, key=lambda point: point.x)
    far = last.x if last else 5000
    rows: list[Row] = []
    curves: list[tuple[str, str, Callable[..., float], list[Estimate]]] = [
        (f"a n^c, from n = {POWER_FIT_FROM}", "ac", power_law, power_fit(exact)),
    ]
    for name, shifted in shifted_fits(exact).items():
        curves.append((f"a (n + b)^c + d, {name}", "abcd", shifted_power_law, shifted.parameters))
    for formula, names, curve, fitted in curves:
        if fitted:
            values = ", ".join(f"{n} = {e.show(3)}" for n, e in zip(names, fitted))
            rows.append([formula, values, f"{curve(far, *(e.value for e in fitted)):.1f}"])
    if rows and last:
        rows.append(["the beam's bound", f"{last.finished} automata", last.estimate.show(1)])
    heading = f"Formula | Parameters (95 %) | At n = {far:.0f}"
    return table("Fits to the mean threshold", heading, rows)


def thresholds(cases: list[Case]) -> str:
    name = next(iter(by_kind(cases)), "")
    rows: list[Row] = [
        [point.x, point.finished, point.cut_off, point.estimate.show()]
        for point in threshold_points(cases)
    ]
    return table(f"Mean threshold: {name}", "n | Solved | Unsolved | Mean (95 %)", rows)


def census(cases: list[Case]) -> str:
    rows: list[Row] = []
    for name, part in split(cases, lambda case: case.experiment).items():
        kept = of_experiment(part, name)
        runs = [case.runs[column] for column in columns_in(kept) for case in having(kept, column)]
        done, crashed = sum(run.finished for run in runs), sum(run.crashed for run in runs)
        automata = len({case.automaton for case in part})
        left_out = len({case.automaton for case in part if case.left_out})
        rows.append([name, automata, left_out, done, len(runs) - done - crashed, crashed])
    heading = "Experiment | Automata | Not synchronizing | Runs finished | Cut off | Crashed"
    return table("Samples", heading, rows)


def report(cases: list[Case]) -> str:
    sweep, compare = of_experiment(cases, "sweep"), of_experiment(cases, "compare")
    hard_for_peer = [case for case in compare if slow_for_peer(case)]
    sections = [
        census(cases),
        ratios("sweep: paired speed-ups", by_kind(sweep)),
        ratios("sweep: by threshold", by_threshold(population(sweep))),
        growth_table("sweep", sweep),
        ratios("compare: by file or size", by_group(compare)),
        ratios("compare: by threshold", by_threshold(compare)),
        ratios(f"compare: where the peer takes {HARD_SECONDS} s or more", by_group(hard_for_peer)),
        growth_table("compare", compare),
        thresholds(population(cases)),
        fits(population(cases)),
        *(means(name, of_experiment(cases, name)) for name in ("beam", "heuristics", "hard")),
        *(
            ratios(f"{name}: paired ratios", by_group(of_experiment(cases, name)))
            for name in ("beam", "hard", "backends", "scaling")
        ),
        kernels(of_experiment(cases, "backends")),
        scaling(of_experiment(cases, "scaling")),
        large(of_experiment(cases, "large")),
    ]
    return "\n".join(section for section in sections if section)

"""From results of synchro-bench or synchro census to figures (PDF, PNG) and Markdown tables."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Callable
from pathlib import Path

import canvas
import censuses
import length_figures
import tables
import time_figures
from results import Case, ResultsError, files_in, load, population

# The figure's name, what draws it, and the experiment that it needs.
FIGURES: list[tuple[str, Callable[[list[Case]], canvas.Chart | None], str]] = [
    ("time-by-n", time_figures.time_by_size, "sweep"),
    ("time-by-threshold", time_figures.time_by_threshold, "sweep"),
    ("speed-up", time_figures.speed_up, "sweep with two engines"),
    ("growth", time_figures.growth_linear, "sweep with more automata"),
    ("growth-log", time_figures.growth_logarithmic, "sweep with more automata"),
    ("mean-threshold", length_figures.mean_threshold, "threshold"),
    ("beam-bound", length_figures.beam_bound, "beam"),
    ("misleading-fit", length_figures.misleading_fit, "threshold with five sizes or more"),
    ("backends", time_figures.backends, "backends"),
]


def read(paths: list[Path]) -> tuple[list[Case], list[censuses.Census]]:
    files = list(files_in(paths))
    # A pipe can be read only once, and is taken for runs.
    counted = [file for file in files if file.is_file() and censuses.is_census(file)]
    runs = [file for file in files if file not in counted]
    cases = load(runs) if runs or not counted else []
    return cases, censuses.load(counted)


def draw_cases(cases: list[Case], folder: Path) -> None:
    drawn = population(cases)
    for name, draw, needs in FIGURES:
        chart = draw(cases if name == "backends" else drawn)
        if chart is None:
            print(f"skipped {name}: it needs a run of {needs}", file=sys.stderr)
        else:
            chart.save(folder, name)
            print(f"wrote {folder / name}.pdf and .png", file=sys.stderr)


def main() -> int:
    parser = argparse.ArgumentParser(prog="synchro-plots", description=__doc__)
    parser.add_argument(
        "results", nargs="+", type=Path, help="files (.jsonl or .jsonl.gz), or folders of them"
    )
    parser.add_argument("--out", type=Path, default=Path("figures"), help="default: figures")
    parser.add_argument("--tables-only", action="store_true", help="draw nothing")
    arguments = parser.parse_args()
    try:
        cases, taken = read(arguments.results)
    except ResultsError as error:
        print(f"synchro-plots: {error}", file=sys.stderr)
        return 2
    if cases:
        print(tables.report(cases))
    for census in taken:
        print(censuses.report(census))
    if arguments.tables_only:
        return 0
    try:
        arguments.out.mkdir(parents=True, exist_ok=True)
        if cases:
            draw_cases(cases, arguments.out)
        for census in taken:
            censuses.draw(census, arguments.out)
            print(f"wrote {arguments.out / census.question.name}.pdf and .png", file=sys.stderr)
    except OSError as error:
        print(f"synchro-plots: {error}", file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())

"""From results of synchro-bench or synchro census to figures (PDF, PNG) and Markdown tables."""

from __future__ import annotations

import argparse
import signal
import sys
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import canvas
import censuses
import claims
import length_figures
import overview
import tables
import time_figures
from measures import LEAST_THRESHOLDS_A_SIZE, LEAST_TIMES_A_SIZE
from results import Case, ResultsError, files_in, load, population
from time_figures import BY_SIZE, BY_THRESHOLD

MANY_TIMES = f"sweep with --count {LEAST_TIMES_A_SIZE} or more"
MANY_THRESHOLDS = f"threshold with --count {LEAST_THRESHOLDS_A_SIZE} or more"

# The figure's name, what draws it, and the experiment that it needs.
FIGURES: list[tuple[str, Callable[[list[Case]], canvas.Picture | None], str]] = [
    ("overview", overview.overview, "sweep on one thread"),
    ("time-by-threshold", partial(time_figures.time, BY_THRESHOLD), "sweep"),
    ("speed-up", partial(time_figures.speed_up, BY_THRESHOLD), "sweep with two engines"),
    ("time-by-n", partial(time_figures.time, BY_SIZE), MANY_TIMES),
    ("speed-up-by-n", partial(time_figures.speed_up, BY_SIZE), f"{MANY_TIMES} and two engines"),
    ("growth", time_figures.growth_linear, "sweep with more automata"),
    ("growth-log", time_figures.growth_logarithmic, "sweep with more automata"),
    ("mean-threshold", length_figures.mean_threshold, MANY_THRESHOLDS),
    ("beam-bound", length_figures.beam_bound, "beam"),
    (
        "misleading-fit",
        length_figures.misleading_fit,
        f"{MANY_THRESHOLDS} and five sizes, far apart",
    ),
    ("backends", time_figures.backends, "backends"),
]


def read(paths: list[Path]) -> tuple[list[Case], list[censuses.Census]]:
    files = list(files_in(paths))
    # A pipe can be read only once, and is taken for runs.
    counted = [file for file in files if file.is_file() and censuses.is_census(file)]
    runs = [file for file in files if file not in counted]
    cases = load(runs) if runs or not counted else []
    return cases, censuses.load(counted)


def draw_cases(cases: list[Case], folder: Path) -> Iterator[str]:
    """Yields a line about each figure."""
    drawn = population(cases)
    for name, draw, needs in FIGURES:
        chart = draw(cases if name == "backends" else drawn)
        if chart is None:
            yield f"skipped {name}: it needs a run of {needs}"
        else:
            chart.save(folder, name)
            yield f"wrote {folder / name}.pdf and .png"


def draw_all(cases: list[Case], taken: list[censuses.Census], folder: Path) -> Iterator[str]:
    folder.mkdir(parents=True, exist_ok=True)
    if cases:
        yield from draw_cases(cases, folder)
    for census in taken:
        censuses.draw(census, folder)
        yield f"wrote {folder / census.question.name}.pdf and .png"


def print_tables(cases: list[Case], taken: list[censuses.Census]) -> None:
    if cases:
        print("\n".join(filter(None, [claims.report(cases), tables.report(cases)])))
    for census in taken:
        print(censuses.report(census))


def main() -> int:
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)  # so that `| head` ends it quietly
    parser = argparse.ArgumentParser(prog="synchro-plots", description=__doc__)
    parser.add_argument(
        "results",
        nargs="+",
        type=Path,
        help="files (.jsonl, also as .gz or .xz), or folders of them",
    )
    parser.add_argument("--out", type=Path, default=Path("figures"), help="default: figures")
    parser.add_argument("--tables-only", action="store_true", help="draw nothing")
    parser.add_argument("--quiet", action="store_true", help="print nothing but errors")
    arguments = parser.parse_args()
    try:
        cases, taken = read(arguments.results)
    except ResultsError as error:
        print(f"synchro-plots: {error}", file=sys.stderr)
        return 2
    if not arguments.quiet:
        print_tables(cases, taken)
    if arguments.tables_only:
        return 0
    try:
        for line in draw_all(cases, taken, arguments.out):
            if not arguments.quiet:
                print(line, file=sys.stderr)
    except OSError as error:
        print(f"synchro-plots: {error}", file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())

"""Reads results files, and gathers their runs by automaton."""

from __future__ import annotations

import gzip
import json
import lzma
import math
import sys
import zlib
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

SCHEMA = 1
OPENERS: dict[str, Callable[..., Any]] = {".gz": gzip.open, ".xz": lzma.open}
Key = TypeVar("Key", int, str)


class ResultsError(Exception):
    """A file that cannot be used; the message has its name and line."""


class Column(NamedTuple):
    label: str
    method: str
    exact: bool
    threads: int
    copies: int


class Automaton(NamedTuple):
    source: str
    states: int
    letters: int
    seed: int | None  # None for one from a file
    number: int


@dataclass(frozen=True)
class Run:
    finished: bool
    crashed: bool
    seconds: float
    peak_rss: float
    lower: float
    upper: float  # infinite without a word
    backend: str
    kernel_seconds: float = 0


@dataclass
class Case:
    """One automaton in one study. Only runs of the same case are compared with each other."""

    experiment: str
    automaton: Automaton
    columns: list[Column]  # the first is the reference
    runs: dict[Column, Run] = field(default_factory=dict)
    budgeted: bool = False  # the other columns ran only on automata that they could afford
    chosen: bool = False  # and those were chosen by their threshold

    @property
    def lower(self) -> float:
        return max(run.lower for run in self.runs.values())

    @property
    def upper(self) -> float:
        return min(run.upper for run in self.runs.values())

    @property
    def left_out(self) -> bool:
        return math.isinf(self.lower)

    @property
    def threshold(self) -> int | None:
        return int(self.upper) if self.lower == self.upper and not self.left_out else None

    @property
    def group(self) -> str:
        if self.automaton.seed is None:
            return Path(self.automaton.source).name
        return f"{self.automaton.source} n={self.automaton.states} k={self.automaton.letters}"


def read_column(column: dict[str, Any]) -> Column:
    name, threads = str(column["name"]), int(column["threads"])
    notes = []
    if ":" not in name.partition("@")[0] and threads != 1:
        notes.append(f"{threads or 'all'} threads")
    if "@" not in name and column["backend"] not in ("cpu", "auto"):
        notes.append(column["backend"])
    if "beam_size" in column:
        notes.append(f"width {column['beam_size']}")
    label = f"{name} ({', '.join(notes)})" if notes else name
    return Column(label, column["method"], column["kind"] == "exact", threads, column["copies"])


def read_run(record: dict[str, Any]) -> Run:
    none = record.get("status") == "not_synchronizing"
    upper = record.get("upper")
    return Run(
        finished=record["outcome"] == "finished",
        crashed=record["outcome"] == "crashed",
        seconds=float(record["seconds"]),
        peak_rss=float(record["peak_rss"]),
        lower=math.inf if none else float(record.get("lower") or 0),
        upper=math.inf if none or upper is None else float(upper),
        backend=str(record.get("backend", "")),
        kernel_seconds=sum(device.get("kernel_seconds", 0) for device in record.get("devices", [])),
    )


def is_whole(line: bytes) -> bool:
    try:
        json.loads(line)
    except ValueError:
        return False
    return True


def lines_of(path: Path) -> Iterator[tuple[int, bytes]]:
    try:
        with OPENERS.get(path.suffix, open)(path, "rb") as file:
            for number, line in enumerate(file, 1):
                if not line.endswith(b"\n") and not is_whole(line):
                    print(f"{path}:{number}: passed over an unfinished line", file=sys.stderr)
                elif line.decode("utf-8-sig", "replace").strip():
                    yield number, line
    except (OSError, EOFError, lzma.LZMAError, zlib.error) as error:
        raise ResultsError(f"cannot read {path}: {error}") from error


def new_case(settings: dict[str, Any], automaton: Automaton, columns: dict[str, Column]) -> Case:
    return Case(
        settings["experiment"],
        automaton,
        list(columns.values()),
        budgeted=settings.get("budget", 0) > 0,
        chosen="pairs" in settings,
    )


def read_file(path: Path, cases: dict[tuple[str, Automaton], Case]) -> None:
    study = ""
    settings: dict[str, Any] = {}
    columns: dict[str, Column] = {}
    for number, line in lines_of(path):
        try:
            record = json.loads(line.decode("utf-8-sig", "replace"))
            if record["schema"] != SCHEMA:
                raise ResultsError(f"{path}:{number}: this version reads only schema {SCHEMA}")
            if record["record"] == "header":
                settings = record["settings"]
                study = json.dumps(settings, sort_keys=True)
                columns = {column["name"]: read_column(column) for column in settings["columns"]}
            elif record["record"] == "run":
                # A run that crashed on a file never got to say the size; its source names it.
                sizes = int(record.get("states", 0)), int(record.get("letters", 0))
                automaton = Automaton(record["source"], *sizes, record.get("seed"), record["index"])
                key = automaton._replace(states=0, letters=0) if "seed" not in record else automaton
                case = cases.setdefault((study, key), new_case(settings, automaton, columns))
                case.runs.setdefault(columns[record["column"]], read_run(record))
                if case.lower > case.upper:
                    raise ResultsError(f"{path}:{number}: two columns disagree on this automaton")
        except (ValueError, KeyError, TypeError, AttributeError) as error:
            raise ResultsError(
                f"{path}:{number}: not a record of synchro-bench ({error!r})"
            ) from error


def files_in(paths: Iterable[Path]) -> Iterator[Path]:
    for path in paths:
        inside = [file for suffix in ("", *OPENERS) for file in path.glob(f"*.jsonl{suffix}")]
        yield from sorted(inside) if path.is_dir() else [path]


def check_agreement(cases: Iterable[Case]) -> None:
    """A generated automaton is the same in every study, so its bounds must be too."""
    bounds: dict[Automaton, tuple[float, float]] = {}
    for case in cases:
        lower, upper = bounds.get(case.automaton, (0, math.inf))
        lower, upper = max(lower, case.lower), min(upper, case.upper)
        bounds[case.automaton] = lower, upper
        if lower > upper and case.automaton.seed is not None:
            which = f"{case.group}, seed {case.automaton.seed}, index {case.automaton.number}"
            raise ResultsError(f"two studies disagree on {which}")


def load(files: Iterable[Path]) -> list[Case]:
    cases: dict[tuple[str, Automaton], Case] = {}
    for file in files:
        read_file(file, cases)
    if not cases:
        raise ResultsError("the files hold no runs")
    check_agreement(cases.values())
    return list(cases.values())


def kind(case: Case) -> tuple[str, int]:
    return case.automaton.source, case.automaton.letters


def population(cases: list[Case]) -> list[Case]:
    """A figure is about one family and alphabet: random binary automata, or the commonest."""
    kinds = Counter(kind(case) for case in cases if case.automaton.seed is not None)
    if not kinds:
        return []
    chosen = ("random", 2) if ("random", 2) in kinds else kinds.most_common(1)[0][0]
    return [case for case in cases if kind(case) == chosen and case.automaton.seed is not None]


def of_experiment(cases: list[Case], *names: str) -> list[Case]:
    return [case for case in cases if case.experiment in names and not case.left_out]


def columns_in(cases: list[Case]) -> list[Column]:
    return list(dict.fromkeys(c for case in cases for c in case.columns if c in case.runs))


def having(cases: list[Case], *columns: Column) -> list[Case]:
    """The cases that ran all the columns. An automaton that two studies share counts once."""
    chosen: dict[Automaton, Case] = {}
    for case in cases:
        if all(column in case.runs for column in columns):
            earlier = chosen.setdefault(case.automaton, case)
            if not all(earlier.runs[column].finished for column in columns):
                chosen[case.automaton] = case
    return list(chosen.values())


def split(cases: Iterable[Case], key: Callable[[Case], Key | None]) -> dict[Key, list[Case]]:
    """Groups cases in the order met, without those whose key is None."""
    parts: dict[Key, list[Case]] = defaultdict(list)
    for case in cases:
        if (value := key(case)) is not None:
            parts[value].append(case)
    return dict(parts)


def size_of(case: Case) -> int:
    return case.automaton.states


def threshold_of(case: Case) -> int | None:
    return case.threshold

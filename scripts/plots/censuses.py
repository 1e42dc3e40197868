"""The totals of `synchro census --json`: shards added up, a table and a histogram."""

from __future__ import annotations

import json
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from canvas import COLOURS
from matplotlib import ticker
from matplotlib.figure import Figure
from results import SCHEMA, ResultsError, lines_of


class Question(NamedTuple):
    states: int
    letters: int
    strongly_connected: bool
    min_length: int  # below it nothing was counted
    shards: int

    @property
    def name(self) -> str:
        name = f"census-n{self.states}-k{self.letters}"
        if self.strongly_connected:
            name += "-strongly-connected"
        if self.min_length:
            name += f"-from-{self.min_length}"
        if self.shards > 1:
            name += f"-in-{self.shards}-shards"
        return name

    @property
    def title(self) -> str:
        kind = "Strongly connected automata" if self.strongly_connected else "Automata"
        title = f"{kind} with n = {self.states}, k = {self.letters}"
        if self.min_length:
            title += f" and a threshold of at least {self.min_length}"
        return title


@dataclass
class Census:
    question: Question
    shards: dict[int, dict[str, Any]] = field(default_factory=dict)

    def add(self, totals: dict[str, Any]) -> None:
        """Of several runs of one shard, the one that came furthest counts."""
        shard = int(totals.get("shard", 0))
        runs = [totals, self.shards.get(shard, totals)]
        self.shards[shard] = max(runs, key=lambda run: ("limit" not in run, run["automata"]))

    @property
    def thresholds(self) -> Counter[int]:
        counts: Counter[int] = Counter()
        for totals in self.shards.values():
            counts.update(thresholds_of(totals))
        return counts

    @property
    def summary(self) -> str:
        automata = sum(totals["automata"] for totals in self.shards.values())
        text = (
            f"{automata:,} up to renaming, of which {sum(self.thresholds.values()):,} synchronize."
        )
        finished = sum("limit" not in totals for totals in self.shards.values())
        if finished < self.question.shards:
            text += f" INCOMPLETE: {finished} of {self.question.shards} shards are finished."
        return text


def thresholds_of(totals: dict[str, Any]) -> dict[int, int]:
    return {int(threshold): int(count) for threshold, count in totals["thresholds"].items()}


def is_census(path: Path) -> bool:
    """Its first line is a listed automaton, or the totals."""
    for _, line in lines_of(path):
        return b'"record"' not in line and (b'"thresholds"' in line or b'"targets"' in line)
    return False


def read_file(path: Path, censuses: dict[Question, Census]) -> None:
    has_totals = False
    for number, line in lines_of(path):
        try:
            record = json.loads(line.decode("utf-8-sig", "replace"))
            if "targets" in record:
                continue
            if record["schema"] != SCHEMA:
                raise ResultsError(f"{path}:{number}: this version reads only schema {SCHEMA}")
            if sum(thresholds_of(record).values()) > record["automata"]:
                raise ResultsError(f"{path}:{number}: more thresholds than automata")
            question = Question(
                int(record["states"]),
                int(record["letters"]),
                bool(record.get("strongly_connected")),
                int(record.get("min_length", 0)),
                int(record.get("shards", 1)),
            )
            censuses.setdefault(question, Census(question)).add(record)
            has_totals = True
        except (ValueError, KeyError, TypeError, AttributeError) as error:
            raise ResultsError(
                f"{path}:{number}: not a line of synchro census ({error!r})"
            ) from error
    if not has_totals:
        raise ResultsError(f"{path}: the totals of the census, its last line, are missing")


def load(files: list[Path]) -> list[Census]:
    censuses: dict[Question, Census] = {}
    for path in files:
        read_file(path, censuses)
    return [censuses[question] for question in sorted(censuses)]


def report(census: Census) -> str:
    lines = [f"## {census.question.title}", "", census.summary, ""]
    lines += ["| threshold | automata |", "|--:|--:|"]
    lines += [f"| {length} | {count} |" for length, count in sorted(census.thresholds.items())]
    return "\n".join(lines) + "\n"


def draw(census: Census, folder: Path) -> None:
    figure: Any = Figure(figsize=(7.2, 4.4), layout="constrained")
    axes = figure.subplots()
    counts = census.thresholds
    axes.bar(list(counts), list(counts.values()), color=COLOURS[0])
    axes.set(xlabel="reset threshold (letters)", ylabel="automata", yscale="log")
    axes.set_ylim(0.5, 3 * max(counts.values(), default=4))
    if census.question.letters > 1:
        cerny = (census.question.states - 1) ** 2
        label = f"Černý's bound, $(n-1)^2 = {cerny}$"
        axes.axvline(cerny + 0.5, color=COLOURS[1], linestyle="--", linewidth=1, label=label)
        axes.legend(loc="lower right", bbox_to_anchor=(1, 1), fontsize="small", frameon=False)
    axes.xaxis.set_major_locator(ticker.MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
    axes.grid(axis="y", color="0.9")
    axes.set_axisbelow(True)
    axes.spines[["top", "right"]].set_visible(False)
    figure.suptitle(census.question.title)
    figure.supxlabel(census.summary, fontsize="x-small")
    figure.savefig(folder / f"{census.question.name}.png", dpi=150)
    figure.savefig(folder / f"{census.question.name}.pdf", metadata={"CreationDate": None})

"""How a sweep chooses its pairs, and what it ends with."""

import json
import random
import re
import shlex
import unittest

from support import BenchTest, records

SIZES = range(250, 400, 5)
TINY = "--n 20:40:10 --count 4 --engines auto,sz2022,kks2015"
# Invented times, in seconds at threshold 40 and as a factor for each letter.
MODEL = {"auto": (0.05, 1.35), "sz2022": (1.3, 1.5), "kks2015": (7, 1.5)}


class Choice(BenchTest):
    """`merge` names the run that would come next, so invented records can stand in for the runs."""

    def add(self, column, size, index, threshold):
        at_40, factor = MODEL[column]
        seconds = at_40 * factor ** (threshold - 40)
        run = {"schema": 1, "record": "run", "column": column, "source": "random", "index": index}
        run |= {"states": size, "lower": threshold, "upper": threshold, "outcome": "finished"}
        run |= {"seconds": seconds, "process_seconds": seconds, "peak_rss": 0}
        with self.out.open("a") as file:
            print(json.dumps(run), file=file)

    def begin(self):
        """The first column's part of a sweep of 720 s. Returns each automaton's threshold."""
        columns = [{"name": n, "method": n, "kind": "exact", "time_limit": 600} for n in MODEL]
        groups = [{"source": "random", "states": n, "letters": 2, "count": 20} for n in SIZES]
        settings = {"experiment": "sweep", "seed": 1, "groups": groups, "columns": columns}
        settings |= {"budget": 720, "pairs": "by-threshold"}
        header = {"schema": 1, "record": "header", "settings": settings}
        self.out.write_text(json.dumps(header) + "\n")
        noise = random.Random(1)
        thresholds = {}
        for size in SIZES:
            for index in range(20):
                thresholds[size, index] = round(noise.gauss(2.284 * size**0.515, 3.5))
                self.add("auto", size, index, thresholds[size, index])
        return thresholds

    def test_the_pairs_span_all_sizes_and_climb_the_thresholds_within_the_budget(self):
        thresholds = self.begin()
        chosen = []
        while True:
            printed = self.start("merge out.jsonl").communicate()[0]
            if not (found := re.match(r"missing: random n=(\d+) #(\d+), (\w+)", printed)):
                break
            automaton = int(found[1]), int(found[2])
            self.add(found[3], *automaton, thresholds[automaton])
            chosen.append(automaton)
        self.assertEqual(chosen[::2], chosen[1::2])
        self.assertEqual({size for size, _ in chosen}, set(SIZES))
        within_reach = {threshold for threshold in thresholds.values() if threshold <= 44}
        self.assertLessEqual(within_reach, {thresholds[automaton] for automaton in chosen})
        self.assertTrue(680 < sum(run["seconds"] for run in records(self.out)) <= 720)
        self.assertRegex(printed, r"kks2015 / sz2022 +5.38 \(5.38 to 5.38\) .* 250-395 .* 10.6")

    def test_with_time_to_spare_every_automaton_is_a_pair_and_resuming_adds_none(self):
        command = f"{TINY} --budget 100 --out out.jsonl"
        self.assertIn("Pairs are chosen by the threshold", self.bench(command))
        runs = records(self.out)
        self.assertEqual([run["column"] for run in runs[:12]], ["auto"] * 12)
        solved = sum(run["status"] == "optimal" for run in runs[:12])
        self.assertEqual([run["column"] for run in runs[12:]], ["sz2022", "kks2015"] * solved)
        self.bench(command)
        self.assertEqual(records(self.out), runs)

    def test_results_of_release_1_0_resume_under_their_own_rule(self):
        columns = [
            {"name": name, "copies": 1, "method": name, "kind": "exact", "threads": 1}
            | {"backend": "cpu", "time_limit": limit, "share": 10 * limit}
            for name, limit in (("auto", 6), ("sz2022", 3))
        ]
        groups = [{"source": "random", "states": 20, "letters": 2, "count": 2}]
        settings = {"experiment": "sweep", "seed": 1, "groups": groups, "columns": columns}
        header = {"schema": 1, "record": "header", "shard": "0/1"}
        header["settings"] = settings | {"budget": 90}
        self.out.write_text(json.dumps(header) + "\n")
        self.bench("--n 20x2 --engines auto,sz2022 --budget 90 --out out.jsonl")
        self.assertEqual([run["column"] for run in records(self.out)], ["auto", "sz2022"] * 2)


class Ending(BenchTest):
    def test_the_verdict_is_short_and_the_table_is_in_a_file(self):
        printed = self.start(f"{TINY} --out out.jsonl").communicate()[0]
        self.assertLess(len(printed.splitlines()), 20)
        totals = {name: 0 for name in MODEL}
        for run in records(self.out):
            totals[run["column"]] += run["seconds"] * (run["status"] == "optimal")
        for slow, fast in (("kks2015", "sz2022"), ("sz2022", "auto"), ("kks2015", "auto")):
            ratio = float(re.search(rf"{slow} / {fast} +([\d.]+) \(", printed)[1])
            self.assertAlmostEqual(ratio, totals[slow] / totals[fast], delta=0.006 * max(ratio, 1))
        self.assertIn("random n=30", (self.folder / "out.jsonl.table.txt").read_text())

    def test_the_paper_is_quoted_only_for_its_own_automata(self):
        self.assertNotIn("paper", self.bench(f"{TINY} --k 3 --out out.jsonl"))

    def test_a_table_that_cannot_be_saved_is_printed(self):
        (self.folder / "out.jsonl.table.txt").mkdir()
        self.assertRegex(self.bench(f"{TINY} --out out.jsonl"), r"(?s)mean s.*Cannot write")

    def test_the_command_for_the_figures_keeps_a_path_as_text(self):
        name = '-it\'s $(a) `b` "c";.jsonl'
        printed = self.start([*TINY.split(), f"--out={name}", "--no-figures"]).communicate()[0]
        program, *arguments = shlex.split(printed.splitlines()[-1])
        self.assertTrue(program.endswith("/synchro-plots"))
        self.assertEqual(arguments, [f"./{name}", "--out", f"./{name}.figures"])

    def test_a_failure_to_draw_leaves_the_command(self):
        python = self.folder / "python"
        python.write_text('#!/bin/sh\ntest "$1" = -c\n')
        python.chmod(0o755)
        self.environment["PYTHON"] = str(python)
        self.assertIn("synchro-plots out.jsonl --out", self.bench(f"{TINY} --out out.jsonl"))


if __name__ == "__main__":
    unittest.main()

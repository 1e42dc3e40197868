"""From a tiny sweep to the pictures, and the statistics on data whose truth is known."""

import gzip
import importlib
import json
import lzma
import math
import random
import re
import sys
import unittest
from pathlib import Path

from support import BenchTest

FOLDER = Path(__file__).parents[2] / "scripts" / "plots"
PLOTS = str(FOLDER / "synchro-plots")
FIGURES = (
    "overview time-by-threshold speed-up time-by-n speed-up-by-n growth growth-log mean-threshold "
    "beam-bound misleading-fit backends"
)

sys.path.insert(0, str(FOLDER))
MODULES = "claims estimates measures results time_figures"
claims, estimates, measures, results, time_figures = map(importlib.import_module, MODULES.split())


class Pictures(BenchTest):
    def setUp(self):
        super().setUp()
        del self.environment["PYTHON"]

    def test_a_sweep_draws_its_own_figures_and_its_verdict_agrees_with_the_tables(self):
        printed = self.bench(["--n", "20:60:20x3", "--engines", "auto", "--out", "$a 'b'"])
        self.assertIn("The figures are in $a 'b'.figures", printed)
        drawn = {path.name for path in (self.folder / "$a 'b'.figures").iterdir()}
        self.assertIn("overview.png", drawn)
        self.assertNotIn("time-by-n.png", drawn)

        header, *runs = map(json.loads, (self.folder / "$a 'b'").read_text().splitlines())
        runs[0]["outcome"] = runs[-1]["outcome"] = "cut_off"
        self.out.write_text("".join(json.dumps(record) + "\n" for record in [header, *runs]))
        verdict = re.search(r"\nauto +(\S+) \((\S+) to (\S+)\)", self.bench("merge out.jsonl"))
        cases = results.load([self.out])
        factor = estimates.growth_factor(measures.timings(cases, cases[0].columns[0]))
        for theirs, ours in zip(verdict.groups(), factor):
            self.assertAlmostEqual(float(theirs), ours, delta=0.011)

    def test_a_tiny_sweep_gives_all_the_figures_and_the_tables(self):
        self.bench("--n 20x35,30:70:10x3 --no-figures --out sweep.jsonl")
        self.bench("threshold --n 10:70:10x15 --out threshold")
        packed = lzma.compress((self.folder / "threshold").read_bytes())
        (self.folder / "threshold.jsonl.xz").write_bytes(packed)
        self.bench("beam --n 100:200:100x2 --out beam")
        (self.folder / "beam.jsonl.gz").write_bytes(
            gzip.compress((self.folder / "beam").read_bytes())
        )
        self.bench("backends --n 30x2 --backend cpu,auto --out backends.jsonl")
        self.bench("scaling --n 20x2 --threads 2 --out scaling.jsonl")
        self.bench("large --n 20x1 --out large.jsonl")
        self.bench("compare --n 20x2 --engines auto,sz2022 --out compare.jsonl")
        printed = self.bench(". --out figures", program=PLOTS)
        for name in FIGURES.split():
            for suffix, magic in (("png", b"\x89PNG"), ("pdf", b"%PDF")):
                picture = (self.folder / "figures" / f"{name}.{suffix}").read_bytes()
                self.assertTrue(picture.startswith(magic) and len(picture) > 5000)
        for words in ("kks2015 / sz2022", "growth for each", "a n^c", "by threshold", "throughput"):
            self.assertIn(words, printed)
        self.assertRegex(printed, r"kks2015 / sz2022 \| 10.6 \| .* unselected pairs, n = 20 to 70")

    def test_the_shards_of_a_census_add_up_to_one_histogram(self):
        def write(shard, thresholds):
            totals = {"schema": 1, "states": 3, "letters": 2, "shard": shard, "shards": 2}
            totals |= {"automata": 37, "thresholds": thresholds}
            listed = '{"schema":1,"threshold":4,"targets":[[1,1],[2,1],[0,2]]}'
            (self.folder / f"{shard}.jsonl").write_text(f"{listed}\n{json.dumps(totals)}\n")

        write(0, {"1": 15, "4": 1})
        self.assertIn("INCOMPLETE: 1 of 2", self.bench(". --tables-only", program=PLOTS))
        write(1, {"2": 30, "3": 4, "4": 1})
        printed = self.bench(". 1.jsonl --out figures", program=PLOTS)
        self.assertIn("74 up to renaming, of which 51 synchronize.\n", printed)
        self.assertIn("| 4 | 2 |", printed)
        picture = self.folder / "figures" / "census-n3-k2-in-2-shards.png"
        self.assertTrue(picture.read_bytes().startswith(b"\x89PNG"))

    def test_an_automaton_in_two_files_counts_once_and_must_have_one_threshold(self):
        self.bench("--n 30x3 --engines auto,sz2022 --no-figures --out one")
        self.bench("--n 30x5 --engines auto,sz2022 --no-figures --out two")
        printed = self.bench("one two --tables-only", program=PLOTS)
        for row in ("| sweep | 5 | 0 | 10 |", "| 5 unselected pairs", "| 30 | 5 | 0 |"):
            self.assertIn(row, printed)
        one = self.folder / "one"
        one.write_text(re.sub(r'"(lower|upper)":', r'"\1":1', one.read_text()))
        with self.assertRaisesRegex(results.ResultsError, "disagree on random n=30"):
            results.load([one, self.folder / "two"])

    def test_a_bad_file_is_named(self):
        self.out.write_text("2 4\n")
        self.assertIn("out.jsonl:1: not a record", self.bench("out.jsonl", code=2, program=PLOTS))


class Statistics(unittest.TestCase):
    def test_cut_off_runs_do_not_flatten_the_growth_factor(self):
        noise = random.Random(1)
        times = [
            (r, 1.5 ** (r - 40) * noise.lognormvariate(0, 1)) for r in list(range(35, 50)) * 99
        ]
        timings = [estimates.Timing(r, min(time, 3), time < 3) for r, time in times]
        factor = estimates.growth_factor(timings)
        self.assertTrue(1.45 < factor.low < 1.5 < factor.high < 1.55, factor)
        self.assertLess(estimates.growth_factor([t for t in timings if t.finished]).high, 1.4)

    def test_a_ratio_uses_finished_pairs_and_counts_the_rest(self):
        slow, fast = (results.Column(name, name, True, 1, 1) for name in ("slow", "fast"))
        cases = []
        for index, times in enumerate([(10, 1), (20, 2), (-60, 3), (-60, -60), (5, None)]):
            runs = {
                column: results.Run(time > 0, False, abs(time), 0, 0, math.inf, "cpu")
                for column, time in zip((slow, fast), times)
                if time
            }
            automaton = results.Automaton("random", 9, 2, 1, index)
            cases.append(results.Case("sweep", automaton, [fast, slow], runs))
        pairs = measures.pair_up(cases, slow, fast)
        self.assertEqual((pairs.ratio.value, pairs.at_least), (10, 15))
        self.assertEqual((len(pairs.finished), pairs.slow_cut_off, pairs.fast_cut_off), (2, 2, 1))

    def test_a_fit_recovers_its_curve_from_the_complete_sizes(self):
        points = [estimates.Point(n, estimates.Estimate(2 * n**0.6), 9, 0) for n in range(9, 99, 9)]
        points.append(estimates.Point(500, estimates.Estimate(1), 5, 4))
        a, c = measures.power_fit(points)
        self.assertAlmostEqual(a.value, 2)
        self.assertAlmostEqual(c.value, 0.6)

    def test_the_interval_of_an_extrapolated_fit_mostly_holds_the_truth(self):
        noise = random.Random(1)
        truth = (2.2, -4, 0.52, 0.5)
        far = estimates.shifted_power_law(5000, *truth)
        held = 0
        for _ in range(100):
            points = []
            for n in range(10, 400, 20):
                mean = estimates.shifted_power_law(n, *truth) + noise.gauss(0, 0.1)
                estimate = estimates.Estimate(mean, mean - 0.196, mean + 0.196)
                points.append(estimates.Point(n, estimate, 1000, 0))
            guess = measures.shifted_fits(points)["unweighted"].at(5000)
            held += guess.low < far < guess.high
        self.assertTrue(88 <= held < 100, held)

    def test_a_curve_crosses_the_beam_only_beyond_both_intervals(self):
        beam = [estimates.Point(n, estimates.Estimate(9, 8, 10), 5, 0) for n in (7, 9, 11, 12)]
        self.assertEqual(claims.crossing(claims.exactly, beam), "above the beam from n = 11")
        vague = claims.crossing(lambda n: estimates.Estimate(n, n - 3, n + 3), beam)
        self.assertEqual(vague, "undecided")

    def test_reweighting_carries_a_ratio_to_other_thresholds(self):
        thresholds = list(range(30, 41))
        old, new = ([factor**r for r in thresholds] for factor in (1.6, 1.5))
        ratio = estimates.reweighted(thresholds, {40: 0.75, 50: 0.25}, old, new)
        self.assertAlmostEqual(ratio.value, (3 * 1.6**40 + 1.6**50) / (3 * 1.5**40 + 1.5**50))

    def test_pairs_chosen_by_threshold_make_no_curve_by_size(self):
        fast, slow = (results.Column(name, name, True, 1, 1) for name in ("fast", "slow"))
        runs = dict.fromkeys((fast, slow), results.Run(True, False, 1, 0, 9, 9, "cpu"))
        automata = [results.Automaton("random", 9, 2, 1, index) for index in range(30)]
        cases = [results.Case("sweep", one, [fast, slow], runs, chosen=True) for one in automata]
        self.assertEqual(list(time_figures.by_size(cases, fast)), [9])
        self.assertEqual(time_figures.by_size(cases, slow), {})


if __name__ == "__main__":
    unittest.main()

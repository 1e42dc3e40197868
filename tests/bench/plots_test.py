"""From a tiny sweep to the pictures, and the statistics on data whose truth is known."""

import gzip
import importlib
import json
import math
import random
import sys
import unittest
from pathlib import Path

from support import BenchTest

FOLDER = Path(__file__).parents[2] / "scripts" / "plots"
PLOTS = str(FOLDER / "synchro-plots")
FIGURES = (
    "time-by-n time-by-threshold speed-up growth growth-log mean-threshold beam-bound "
    "misleading-fit backends"
)

sys.path.insert(0, str(FOLDER))
estimates, measures, results = map(importlib.import_module, ["estimates", "measures", "results"])


class Pictures(BenchTest):
    def test_a_tiny_sweep_gives_all_nine_figures_and_the_tables(self):
        self.bench("--n 20:70:10 --count 3 --out sweep.jsonl")
        self.bench("threshold --n 5:15:5x10 --out threshold.jsonl")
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


if __name__ == "__main__":
    unittest.main()

"""The default pipeline against the thresholds of datasets/tables, which other programs found."""

import csv
from collections import defaultdict

from harness import ROOT, SANITIZED, Case

TABLES = ROOT / "datasets" / "tables"
# These take seconds, or under the sanitizers minutes.
SLOW = {"uniform-k2-n350.txt", "uniform-k2-n395.txt", "slowly-sink-n26.txt"}
SLOW_IF_SANITIZED = {"uniform-k2-n250.txt", "uniform-k2-n300.txt"}


def quick_thresholds():
    """By file and index; None where there is no reset word."""
    skipped = SLOW | SLOW_IF_SANITIZED if SANITIZED else SLOW
    thresholds = defaultdict(dict)
    with (TABLES / "thresholds.tsv").open(encoding="utf-8") as table:
        for row in csv.DictReader(table, delimiter="\t"):
            if row["file"] not in skipped:
                threshold = None if row["threshold"] == "none" else int(row["threshold"])
                thresholds[row["file"]][int(row["index"])] = threshold
    return thresholds


class Tables(Case):
    def test_the_quick_rows_have_their_thresholds(self):
        thresholds = quick_thresholds()
        self.assertGreater(len(thresholds), 10)
        for name, expected in thresholds.items():
            with self.subTest(name):
                results = self.results("solve", TABLES / name, "--backend", "cpu")
                self.assertEqual({r["index"]: r["lower"] for r in results}, expected)
                self.assertEqual({r["index"]: r["upper"] for r in results}, expected)

"""Rooms, caves and rings of datasets/geometric, whose thresholds another program found."""

import csv

from harness import ROOT, Case

GEOMETRIC = ROOT / "datasets" / "geometric"


class Geometric(Case):
    def check(self, name, *options):
        with (GEOMETRIC / "thresholds.tsv").open(encoding="utf-8") as table:
            rows = [row for row in csv.DictReader(table, delimiter="\t") if row["file"] == name]
        expected = [(int(row["threshold"]), int(row["threshold"])) for row in rows]
        results = self.results("solve", GEOMETRIC / name, "--backend", "cpu", *options)
        self.assertTrue(expected)
        self.assertEqual([(r["lower"], r["upper"]) for r in results], expected)
        self.assertEqual({r["engine"] for r in results}, {"tuples"})

    def test_auto_leaves_caves_to_tuples(self):
        self.check("cave-n100.txt")

    def test_rooms_on_one_thread(self):
        self.check("room-12.txt", "--engine", "tuples", "--threads", "1")

    def test_rings_on_several_threads(self):
        self.check("ring-k3-n64.txt", "--engine", "tuples", "--threads", "3")

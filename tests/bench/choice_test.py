"""The race of auto against each engine."""

import unittest

from support import BenchTest, records


class Choice(BenchTest):
    def test_each_row_has_auto_and_the_engines_that_take_it(self):
        rows = "cerny:8 partial-cerny:7 random:14:3:drop cave:20:0:from"
        self.assertIn("of 4 rows", self.bench(f"choice {rows} --out rows.jsonl"))
        found = {r["row"]: r["runs"] for r in records(self.folder / "rows.jsonl", "choice")}
        self.assertEqual(list(found), rows.split())
        self.assertEqual(found["cerny:8"]["auto"]["upper"], 49)
        self.assertIn("kks2015", found["cerny:8"])
        self.assertEqual(list(found["random:14:3:drop"]), ["auto", "subsets"])

    def test_bad_rows_are_refused_before_any_run(self):
        for row, complaint in [
            ("cerny", "FAMILY:N"),
            ("cerny:x", "whole number"),
            ("absent:5", "unknown family"),
            ("cerny:5:0:sideways", "no variant"),
        ]:
            self.assertIn(complaint, self.bench(f"choice cerny:4 {row} --out rows.jsonl", code=2))
        self.assertEqual(list(self.folder.iterdir()), [])

    def test_records_are_never_overwritten(self):
        (self.folder / "rows.jsonl").write_text("kept\n")
        self.assertIn("cannot create", self.bench("choice cerny:4 --out rows.jsonl", code=1))
        self.assertEqual((self.folder / "rows.jsonl").read_text(), "kept\n")


if __name__ == "__main__":
    unittest.main()

"""`synchro-bench backends`: its defaults and its report, on the CUDA double."""

import json
import unittest
from pathlib import Path

from support import BENCH, BenchTest, records

DOUBLE = Path(BENCH).with_name("fake-cuda")
COMPARED = "backends --n 110x2 --threads 1 --backend cpu,cuda:0 --out out.jsonl"


class Defaults(BenchTest):
    def sizes(self, flags):
        """Stops at the missing device, after one run on the CPU."""
        self.bench(f"backends --backend cpu,opencl:99 --out out.jsonl {flags}", code=1)
        (header,) = records(self.out, "header")
        return [(group["states"], group["count"]) for group in header["settings"]["groups"]]

    def test_they_reach_a_solve_that_fills_a_card(self):
        self.assertEqual(self.sizes(""), [(300, 2), (500, 2), (700, 1)])

    def test_a_count_alone_keeps_the_automata_small(self):
        self.assertEqual(self.sizes("--count 3"), [(200, 3), (250, 3), (300, 3)])

    def test_results_on_the_small_automata_are_resumed(self):
        small = [(200, 5), (250, 5), (300, 5)]
        self.assertEqual(self.sizes("--count 5"), small)
        self.assertEqual(self.sizes(""), small)

    def test_a_failure_goes_into_the_file(self):
        self.sizes("--n 9x1")
        (report,) = records(self.out, "report")
        self.assertIn("auto@opencl:99", report["failure"])

    def test_without_a_device_it_says_so(self):
        printed = self.bench("backends --n 9x1 --backend cpu --out out.jsonl")
        self.assertIn("No device took part", printed)


@unittest.skipUnless(DOUBLE.exists(), "this build has no CUDA back end")
class Report(BenchTest):
    def setUp(self):
        super().setUp()
        self.environment["LD_LIBRARY_PATH"] = str(DOUBLE)

    def test_it_adds_up_the_runs_and_is_written_once(self):
        printed = self.bench(COMPARED)
        runs = records(self.out)
        on_cpu = [run for run in runs if run["column"] == "auto@cpu"]
        on_device = [run for run in runs if run["column"] == "auto@cuda:0"]
        (report,) = records(self.out, "report")
        (column,) = report["columns"]
        self.assertEqual([each["answer"] for each in column["automata"]], ["same", "same"])
        self.assertEqual(
            [each["threshold"] for each in column["automata"]], [run["upper"] for run in on_cpu]
        )
        ratio = sum(run["seconds"] for run in on_cpu) / sum(run["seconds"] for run in on_device)
        self.assertAlmostEqual(column["speed_up"], ratio)

        device = column["devices"][1]
        kernels = {kernel["name"]: kernel for kernel in device["kernels"]}
        for field in ("launches", "bytes_uploaded", "bytes_downloaded"):
            self.assertEqual(device[field], sum(run["devices"][1][field] for run in on_device))
            by_kernel = sum(kernel[field] for kernel in kernels.values())
            self.assertTrue(0.5 * device[field] < by_kernel <= device[field], field)
        self.assertGreater(kernels["images"]["bytes_downloaded"], 0)
        self.assertRegex(printed, r"random n=110 #1 .* same\n")
        self.assertRegex(printed, r"\nimages( +[\d.]+){6}\n")

        before = self.out.read_text()
        self.assertIn("speed-up", self.bench(COMPARED))
        self.assertEqual(self.out.read_text(), before)

    def test_a_wrong_threshold_fails_the_command(self):
        self.bench(COMPARED)
        lines = [json.loads(line) for line in self.out.read_text().splitlines()[:2]]
        lines[1]["lower"] = lines[1]["upper"] = lines[1]["upper"] + 1
        self.out.write_text("".join(json.dumps(line) + "\n" for line in lines))
        self.assertIn("DISAGREEMENT", self.bench(COMPARED, code=1))
        (report,) = records(self.out, "report")
        self.assertEqual(report["columns"][0]["automata"][0]["answer"], "differs")


if __name__ == "__main__":
    unittest.main()

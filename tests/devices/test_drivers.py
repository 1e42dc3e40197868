"""Each vendor's OpenCL driver in both kernel shapes. .ci/drivers runs one class for each, with
only that driver in sight. Nothing is skipped: a driver that is missing fails."""

import json
import unittest

from test_command import Hanging, synchro

__all__ = ["Hanging", "Intel", "PoCL", "Rusticl"]

SHAPES = {"item": "devices.shape=1", "group": "devices.shape=2"}

# With so narrow a beam, the exact search has to find the word. All sets have 65 to 128 states or
# 321 to 384, since a driver compiles the kernels again for each width.
NARROW = ["layered.first-beam=1", "beam.share=0"]
SOLVES = [
    # states, automata, options, tuning constants
    (100, 8, ["--engine", "layered"], NARROW),
    (100, 2, ["--engine", "layered"], [*NARROW, "devices.candidates=1", "devices.fuel=1"]),
    (100, 2, ["--heuristic", "beam"], ["devices.beam=0"]),
    (70, 2, ["--engine", "sz2022"], ["sz2022.device-least-pairs=0"]),
    (330, 1, ["--engine", "layered"], NARROW),
]


def results_of(run):
    return [json.loads(line) for line in run.stdout.splitlines()]


def answers_of(run):
    return [(result["status"], result["upper"]) for result in results_of(run)]


class Driver:
    platform = None

    def test_self_test(self):
        for shape, setting in SHAPES.items():
            with self.subTest(shape):
                run = synchro("devices", "--self-test", "--json", "--backend", "opencl",
                              "--tune", setting)
                self.assertTrue(run.stdout, run.stderr)
                (device,) = json.loads(run.stdout)["devices"]
                self.assertEqual((device["platform"], device["shape"]), (self.platform, shape))
                self.assertEqual(run.returncode, 0 if device["self_test"]["passed"] else 1)
                self.judge_self_test(device["self_test"])

    def test_solves(self):
        for states, count, options, tuning in SOLVES:
            automata = synchro("generate", "random", "--n", str(states), "--count", str(count),
                               "--seed", "1").stdout
            solve = ["solve", "--json", *options, *(f"--tune={each}" for each in tuning)]
            expected = answers_of(synchro(*solve, "--backend", "cpu", stdin=automata))
            self.assertEqual(len(expected), count)
            for shape, setting in SHAPES.items():
                with self.subTest(shape, states=states, options=options, tuning=tuning):
                    run = synchro(*solve, "--backend", "opencl", "--tune", setting,
                                  "--tune=devices.least-speed=0", stdin=automata)
                    self.judge_solve(run, expected)

    def judge_self_test(self, report):
        self.assertTrue(report["passed"], report["failure"])
        for kernel in report["kernels"]:
            self.assertGreater(kernel["cases_passed"], 0, kernel["name"])

    def judge_solve(self, run, expected):
        self.assertEqual((run.returncode, run.stderr), (0, ""))
        self.assertEqual(answers_of(run), expected)
        self.assertIn("opencl", [result["backend"] for result in results_of(run)])


class PoCL(Driver, unittest.TestCase):
    platform = "Portable Computing Language"


class Intel(Driver, unittest.TestCase):
    platform = "Intel(R) OpenCL"


class Rusticl(Driver, unittest.TestCase):
    """llvmpipe silently ends a work-item's loops after 65,535 rounds. It may be found out and
    retired, but no wrong answer may come of it."""

    platform = "rusticl"

    def judge_self_test(self, report):
        print("llvmpipe's self-test:", report["failure"] or "passed")
        passed = {kernel["name"]: kernel["cases_passed"] for kernel in report["kernels"]}
        for name in ("primitives", "leaves", "images", "join", "expand"):
            self.assertGreater(passed[name], 0, report["failure"])

    def judge_solve(self, run, expected):
        answers = answers_of(run)
        print(f"llvmpipe solved {len(answers)} of {len(expected)}", run.stderr.splitlines()[:1])
        if run.returncode == 0:
            self.assertEqual(answers, expected)
            return
        self.assertEqual(run.returncode, 1, run.stderr)
        self.assertIn("failed and is no longer used", run.stderr)
        self.assertEqual(answers, expected[:len(answers)])


if __name__ == "__main__":
    unittest.main()

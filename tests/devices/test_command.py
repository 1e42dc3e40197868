"""`synchro devices` and `--backend` as a user meets them. CTest sets the variables below."""

import json
import os
import signal
import subprocess
import tempfile
import unittest

FAKE_CUDA = os.environ.get("FAKE_CUDA")
STALL_SHIM = os.environ.get("STALL_SHIM")
SLICES_OF_THE_SELF_TEST = 8  # two checks of the routing, and two joins for each of three kernels
CERNY = "2 4  1 1  2 1  3 2  0 3"


def synchro(*arguments, stdin="", **environment):
    return subprocess.run([os.environ["SYNCHRO"], *arguments], input=stdin, capture_output=True,
                          encoding="utf-8", env=os.environ | environment, timeout=300, check=False)


def need_opencl(test):
    run = synchro("devices", "--backend", "opencl")
    if run.returncode and "SYNCHRO_REQUIRE_OPENCL" not in os.environ:
        test.skipTest(run.stderr)
    test.assertEqual(run.returncode, 0, run.stderr)


class WithoutOpenCL(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.bare = {"OCL_ICD_VENDORS": folder.name, "OCL_ICD_FILENAMES": ""}

    def test_the_report_says_why_a_back_end_is_missing(self):
        report = json.loads(synchro("devices", "--json", **self.bare).stdout)
        self.assertGreaterEqual(report["topology"]["default_threads"], 1)
        (opencl,) = (each for each in report["backends"] if each["name"] == "opencl")
        self.assertEqual(opencl["devices"], 0)
        self.assertIn(opencl["reason"], synchro("devices", **self.bare).stdout)

        run = synchro("solve", "--backend", "opencl", stdin=CERNY, **self.bare)
        self.assertEqual((run.returncode, run.stdout), (1, ""))
        self.assertIn(opencl["reason"], run.stderr)
        self.assertEqual(synchro("solve", stdin=CERNY, **self.bare).returncode, 0)

    def test_bad_usage(self):
        for arguments in (["extra"], ["--backend", "metal"], ["--brief"],
                          ["--tune", "devices.shape=3"], ["--tune", "devices.fuel=1"]):
            self.assertEqual(synchro("devices", *arguments).returncode, 2)

    @unittest.skipUnless(FAKE_CUDA, "this build has no CUDA back end")
    def test_the_self_test_report(self):
        for wrong in (0, 1):
            run = synchro("devices", "--self-test", "--brief", "--json", **self.bare,
                          LD_LIBRARY_PATH=FAKE_CUDA, FAKE_CUDA_WRONG=str(wrong))
            self.assertEqual(run.returncode, wrong, run.stderr)
            (device,) = json.loads(run.stdout)["devices"]
            self.assertEqual((device["id"], device["pci"]), ("cuda:0", "0000:a0:00.0"))
            self.assertEqual(device["self_test"]["passed"], not wrong)
            for kernel in device["self_test"]["kernels"]:
                self.assertEqual(kernel["cases_passed"] > 0, not wrong)

    @unittest.skipUnless(FAKE_CUDA, "this build has no CUDA back end")
    def test_cuda_has_one_shape(self):
        run = synchro("devices", "--self-test", "--tune", "devices.shape=1", **self.bare,
                      LD_LIBRARY_PATH=FAKE_CUDA)
        self.assertEqual(run.returncode, 1)
        self.assertIn("devices.shape=1 needs OpenCL", run.stdout)


class Solving(unittest.TestCase):
    """The paper's engine, tuned to hand even small batches to a device."""

    def solve(self, *arguments, **environment):
        automaton = synchro("generate", "random", "--n", "60", "--seed", "2").stdout
        tuning = ["sz2022.device-least-pairs=0", "devices.start-after=0", "devices.least-memory=0"]
        return synchro("solve", "--json", "--engine", "sz2022", "--threads", "2", *arguments,
                       *(word for each in tuning for word in ("--tune", each)),
                       stdin=automaton, **environment)

    def expect_answer(self, run, backend):
        self.assertEqual(run.returncode, 0, run.stderr)
        result, native = json.loads(run.stdout), json.loads(self.solve("--backend", "cpu").stdout)
        self.assertEqual((result["status"], result["upper"], result["backend"]),
                         ("optimal", native["upper"], backend))
        return result["devices"]

    def test_opencl(self):
        need_opencl(self)
        run = self.solve("--backend", "opencl")
        self.assertGreater(self.expect_answer(run, "opencl")[1]["kernel_seconds"], 0)

    @unittest.skipUnless(FAKE_CUDA, "this build has no CUDA back end")
    def test_a_bad_device_is_a_warning_under_auto_and_an_error_if_asked_for(self):
        with tempfile.TemporaryDirectory() as empty:
            fake = {"LD_LIBRARY_PATH": FAKE_CUDA, "OCL_ICD_VENDORS": empty}
            self.expect_answer(self.solve(**fake), "cuda")
            run = self.solve(**fake, FAKE_CUDA_WRONG="1")
            self.assertIn("self-test", self.expect_answer(run, "cpu")[1]["failure"])
            self.assertEqual(run.stderr.count("no longer used"), 1)
            run = self.solve("--backend", "cuda", **fake, FAKE_CUDA_WRONG="1")
            self.assertEqual((run.returncode, run.stdout), (1, ""))


class Hanging(unittest.TestCase):
    """A launch never ends, and the process must still leave with its bounds."""

    SOLVE = ("solve", "--json", "--engine", "layered", "--tune", "devices.patience=0.02",
             "--tune", "devices.least-speed=0")

    def setUp(self):
        self.automaton = synchro("generate", "random", "--n", "200", "--seed", "1").stdout
        native = synchro(*self.SOLVE, "--backend", "cpu", stdin=self.automaton)
        self.threshold = json.loads(native.stdout)["upper"]

    def expect_bounds(self, status, output, messages):
        self.assertEqual(status, 3, messages)
        result = json.loads(output)
        self.assertEqual(result["status"], "bounded")
        self.assertLessEqual(result["lower"], self.threshold)
        self.assertGreaterEqual(result["upper"], self.threshold)
        self.assertIn("still busy", result["devices"][1]["failure"])

    @unittest.skipUnless(FAKE_CUDA, "this build has no CUDA back end")
    def test_the_time_limit_under_cuda(self):
        run = synchro(*self.SOLVE, "--backend", "cuda", "--time-limit", "2", stdin=self.automaton,
                      LD_LIBRARY_PATH=FAKE_CUDA, FAKE_CUDA_HANG_AT="1")
        self.expect_bounds(run.returncode, run.stdout, run.stderr)

    def interrupt(self, kernel, sparing):
        stall = {"LD_PRELOAD": STALL_SHIM, "STALL_KERNEL": kernel, "STALL_SPARING": str(sparing)}
        with subprocess.Popen([os.environ["SYNCHRO"], *self.SOLVE, "--backend", "opencl"],
                              stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.PIPE,
                              encoding="utf-8", env=os.environ | stall) as process:
            try:
                process.stdin.write(self.automaton)
                process.stdin.close()
                self.assertIn("stalled\n", process.stderr)
                process.send_signal(signal.SIGINT)
                status = process.wait(timeout=60)
                self.expect_bounds(status, process.stdout.read(), process.stderr.read())
            finally:
                process.kill()

    @unittest.skipUnless(STALL_SHIM, "this build has no OpenCL back end, or has a sanitizer")
    def test_ctrl_c_under_opencl(self):
        need_opencl(self)
        with self.subTest("in the self-test"):
            self.interrupt("primitives", 0)
        with self.subTest("in the search"):
            self.interrupt("slices", SLICES_OF_THE_SELF_TEST)


if __name__ == "__main__":
    unittest.main()

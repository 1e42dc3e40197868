"""The command on a driver that skips work at full size.

.ci/drivers sets $SYNCHRO and $HALVING_SHIM.
"""

import json
import os
import shutil
import subprocess
import tempfile
import unittest

import launchers

SYNCHRO = os.environ["SYNCHRO"]
# The beam is too narrow to find the shortest word, so the exact search has to.
SEARCH = ["--json", "--threads=1", "--tune=layered.first-beam=8", "--tune=beam.share=0"]
ON_DEVICE = [*SEARCH, "--backend=opencl", "--tune=layered.ladder=0", "--tune=layered.batch=20000",
             "--tune=devices.least-speed=0"]
WITHDRAWN = "all that rests on one is withdrawn"


def run(*command, **environment):
    return subprocess.run(command, capture_output=True, encoding="utf-8", timeout=200,
                          env=os.environ | environment, stdin=subprocess.DEVNULL, check=False)


def harm(kernel, harmless=0):
    return {"LD_PRELOAD": os.environ["HALVING_SHIM"], "HARMED_KERNEL": kernel,
            "HARMLESS_LAUNCHES": str(harmless)}


class HalvedLaunches(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.folder = tempfile.mkdtemp()
        cls.addClassCleanup(shutil.rmtree, cls.folder)
        cls.file = os.path.join(cls.folder, "automaton.txt")
        with open(cls.file, "w", encoding="utf-8") as out:
            out.write(run(SYNCHRO, "generate", "random", "--n", "300", "--seed", "5").stdout)
        cls.on_cpu = json.loads(run(SYNCHRO, "solve", cls.file, *SEARCH, "--backend=cpu").stdout)

    def assert_retired(self, result):
        self.assertEqual((result.returncode, result.stdout), (1, ""), result.stderr)
        self.assertIn("failed and is no longer used", result.stderr)
        self.assertIn(WITHDRAWN, result.stderr)

    def assert_nothing_is_inherited(self, checkpoint):
        resumed = json.loads(run(SYNCHRO, "solve", self.file, *SEARCH, "--backend=cpu",
                                 "--checkpoint", checkpoint, "--time-limit=0.000001").stdout)
        self.assertTrue(resumed["resumed"])
        self.assertLess(resumed["lower"], self.on_cpu["lower"] / 2)
        resumed = json.loads(run(SYNCHRO, "solve", self.file, *SEARCH, "--backend=cpu",
                                 "--checkpoint", checkpoint).stdout)
        self.assertEqual(resumed["lower"], self.on_cpu["lower"])
        self.assertEqual(resumed["layered"]["resumed_chunks"], 0)

    def test_a_sound_driver_and_the_cpu_pass_their_checks(self):
        result = run(SYNCHRO, "solve", self.file, *ON_DEVICE)
        self.assertEqual(result.returncode, 0, result.stderr)
        on_device = json.loads(result.stdout)
        self.assertEqual((on_device["lower"], on_device["backend"]),
                         (self.on_cpu["lower"], "opencl"))
        self.assertGreater(on_device["checks_passed"], 1024)
        self.assertGreater(self.on_cpu["checks_passed"], 100)

    def test_each_kernel_is_noticed(self):
        for kernel in ("images", "preimages", "pack", "slices", "route", "join"):
            with self.subTest(kernel):
                self.assert_retired(run(SYNCHRO, "solve", self.file, *ON_DEVICE, **harm(kernel)))

    def test_the_checkpoint_loses_what_the_device_refuted(self):
        checkpoint = os.path.join(self.folder, "alone.save")
        self.assert_retired(run(SYNCHRO, "solve", self.file, *ON_DEVICE, "--checkpoint", checkpoint,
                                "--tune=checkpoint.interval=0", **harm("slices", harmless=3)))
        self.assert_nothing_is_inherited(checkpoint)

    def test_the_checkpoint_loses_earlier_results_of_the_device(self):
        checkpoint = os.path.join(self.folder, "two.save")
        small = os.path.join(self.folder, "small.txt")
        with open(small, "w", encoding="utf-8") as out:
            out.write(run(SYNCHRO, "generate", "random", "--n", "100").stdout)
        files = [small, self.file, "--checkpoint", checkpoint]
        failed = run(SYNCHRO, "solve", *files, *ON_DEVICE, **harm("slices", harmless=1))
        self.assertEqual(failed.returncode, 1)
        self.assertEqual(json.loads(failed.stdout)["backend"], "opencl")
        self.assertIn("check them with --backend cpu", failed.stderr)
        again = run(SYNCHRO, "solve", *files, *SEARCH, "--backend=cpu")
        self.assertEqual([json.loads(line)["backend"] for line in again.stdout.splitlines()],
                         ["cpu", "cpu"])

    def test_rank_0_loses_what_another_rank_s_device_refuted(self):
        if not launchers.has_mpi(SYNCHRO):
            self.skipTest("this build has no MPI")
        checkpoint = os.path.join(self.folder, "ranks.save")
        only_on_rank_1 = launchers.shell('((RANK == 1)) || unset HARMED_KERNEL; exec "$@"')
        result = run(*launchers.mpirun(2), *only_on_rank_1, "bash",
                     SYNCHRO, "solve", self.file, *ON_DEVICE, "--checkpoint", checkpoint,
                     "--tune=layered.shared=0", "--tune=checkpoint.interval=0",
                     **harm("join", harmless=1), **launchers.mpi_settings(self.folder))
        self.assert_retired(result)
        self.assertIn("rank 1", result.stderr)
        self.assert_nothing_is_inherited(checkpoint)


if __name__ == "__main__":
    unittest.main()

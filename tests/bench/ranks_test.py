"""Sweeps under an MPI launcher, on this machine."""

import os
import random
import signal
import sys
import unittest
from pathlib import Path

from support import BENCH, BenchTest, answers, line_count, records

sys.path.append(str(Path(__file__).resolve().parents[1] / "ranks"))
from launchers import has_mpi, mpi_settings, mpirun, process_of_rank, shell

SWEEP = "--n 8:14:2 --count 15 --engines auto-parallel,subsets"


class Ranks(BenchTest):
    def setUp(self):
        super().setUp()
        self.environment.update(mpi_settings(self.folder))

    def script(self, text):
        """Runs it on two ranks."""
        program, *arguments = shell(text.replace("BENCH", '"$SYNCHRO_BENCH" --engines auto'))
        return self.bench(arguments, program=program, launcher=mpirun(2))

    def sizes(self, name):
        return [run["states"] for run in records(self.folder / name)]

    def unbroken(self):
        self.bench(f"{SWEEP} --out whole")
        return answers(self.folder / "whole")

    def test_any_number_of_ranks_gives_the_same_records(self):
        cpus = len(os.sched_getaffinity(0))
        expected = self.unbroken()
        for ranks in (1, 2, 4):
            self.bench(f"{SWEEP} --out on{ranks}", launcher=mpirun(ranks))
            self.assertEqual(answers(self.folder / f"on{ranks}"), expected)
            runs = records(self.folder / f"on{ranks}")
            self.assertEqual({run.get("rank", 0) for run in runs}, set(range(ranks)))
            self.assertLessEqual(max(run["threads"] for run in runs), -(-cpus // ranks))

    def test_ranks_share_the_chosen_pairs_and_double_none(self):
        self.bench(f"{SWEEP} --budget 1000 --out out.jsonl", launcher=mpirun(2))
        self.assertEqual(answers(self.out), self.unbroken())

    def test_a_killed_rank_loses_and_doubles_nothing(self):
        moments = random.Random(8)
        for ranks, victim in ((2, 0), (4, 2)):
            lines = line_count(self.out) + moments.randrange(3, 15)
            job = self.start(f"{SWEEP} --out out.jsonl", launcher=mpirun(ranks))
            self.wait_for_lines(job, lines)
            os.kill(process_of_rank(job.pid, victim), signal.SIGKILL)
            job.communicate()
            self.assertNotEqual(job.returncode, 0)
        self.bench(f"{SWEEP} --out out.jsonl", launcher=mpirun(2))
        self.assertEqual(answers(self.out), self.unbroken())

    def test_a_failure_ends_every_rank(self):
        self.bench("--n 8x1 --engines auto --out other")
        printed = self.bench(
            "--n 8x1 --engines auto --seed 2 --out other", code=2, launcher=mpirun(2)
        )
        self.assertEqual(printed.count("differ in --seed"), 1)
        printed = self.bench(f"{SWEEP} --out /dev/full", code=1, launcher=mpirun(2))
        self.assertIn("cannot write", printed)

    def test_ranks_with_different_arguments_each_run_their_own(self):
        printed = self.script("BENCH --n $((8 + RANK))x2 --out out$RANK")
        self.assertEqual((self.sizes("out0"), self.sizes("out1")), ([8, 8], [9, 9]))
        self.assertEqual(printed.count("different arguments"), 1)

    def test_ranks_in_different_directories_each_run_their_own(self):
        self.script("mkdir $RANK; cd $RANK; BENCH --n 8x2 --out out")
        self.assertEqual((self.sizes("0/out"), self.sizes("1/out")), ([8, 8], [8, 8]))

    def test_a_script_that_ignores_the_launcher_may_run_twice(self):
        self.environment["SYNCHRO_IGNORE_LAUNCHER"] = "1"
        self.script("BENCH --n 8x1 --out first$RANK && BENCH --n 9x1 --out second$RANK")
        self.assertEqual((self.sizes("first1"), self.sizes("second1")), ([8], [9]))

    def test_the_module_is_needed_only_under_the_launcher(self):
        self.environment["SYNCHRO_MPI_MODULE"] = str(self.folder / "absent.so")
        self.bench(f"{SWEEP} --dry-run")
        self.assertIn("MPI module cannot be loaded", self.bench(SWEEP, code=1, launcher=mpirun(2)))
        self.assertNotIn("libmpi", self.bench([BENCH], program="ldd"))


if __name__ == "__main__":
    if not has_mpi(BENCH):
        print("skipped: this build has no MPI")
        sys.exit(77)
    unittest.main()

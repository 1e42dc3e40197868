"""synchro solve under an MPI launcher, on this machine."""

import os
import random
import shutil
import signal
import subprocess
import sys
import unittest
from pathlib import Path

from harness import CERNY, MIXED, PATIENCE, SYNCHRO
from long_runs import CHUNKY, LongCase, answers, parse

sys.path.append(str(Path(__file__).resolve().parents[1] / "ranks"))
import launchers
from launchers import mpirun, process_of_rank, shell

SOLVE = [SYNCHRO, "solve", "--json"]


@unittest.skipUnless(launchers.has_mpi(SYNCHRO), "this build has no MPI")
class RanksCase(LongCase):
    def start_job(self, command, **variables):
        environment = {**os.environ, **launchers.mpi_settings(self.folder), **variables}
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        job = subprocess.Popen(
            list(map(str, command)), cwd=self.folder, env=environment, encoding="utf-8", **pipes
        )
        self.addCleanup(job.__exit__, None, None, None)
        self.addCleanup(job.terminate)
        return job

    def launch(self, ranks, *arguments, **variables):
        return self.start_job([*mpirun(ranks), *SOLVE, *arguments], **variables)

    def finish(self, job, code=0, stdin=""):
        output, errors = job.communicate(stdin, timeout=PATIENCE)
        self.assertEqual(job.returncode, code, errors)
        return parse(output), errors


class SharedWork(RanksCase):
    def test_any_number_of_ranks_gives_the_same_thresholds(self):
        text = self.automata("a", 120, 3).read_text() + MIXED.read_text()
        expected = answers(self.results("solve", stdin=text))
        cpus = len(os.sched_getaffinity(0))
        for ranks in (1, 2, 4):
            ghosts = f"--tune=layered.ghosts={0 if ranks == 2 else 1e300}"
            results, _ = self.finish(self.launch(ranks, *CHUNKY, ghosts), stdin=text)
            self.assertEqual(answers(results), expected)
            self.assertEqual(results[0].get("ranks", 1), ranks)
            self.assertLessEqual(results[0]["threads"], -(-cpus // ranks))
            helped = sum(r["layered"]["helper_chunks"] for r in results[:3])
            self.assertEqual(helped > 0, ranks > 1)

    def test_ranks_divide_the_cores_into_more_or_fewer_parts_than_they_are(self):
        automata = self.automata("a", 110, 3, seed=3)
        expected = answers(self.results("solve", automata))
        for ranks, parts in ((2, 2), (2, 5), (4, 2)):
            job = self.launch(ranks, automata, *CHUNKY, f"--tune=layered.parts={parts}")
            results, errors = self.finish(job)
            self.assertEqual(answers(results), expected)
            self.assertGreater(sum(r["layered"]["helper_chunks"] for r in results), 0)
            self.assertNotIn("other cores", errors)

    def test_ranks_agree_on_a_variant_that_cannot_be_padded(self):
        arguments = [self.automata("a", 120, 2), "--from", ",".join(map(str, range(20)))]
        results, _ = self.finish(self.launch(3, *arguments, *CHUNKY))
        self.assertEqual(answers(results), answers(self.results("solve", *arguments)))

    def test_a_killed_rank_loses_and_doubles_nothing(self):
        automata = self.automata("a", 120, 5)
        arguments = [automata, *CHUNKY, "--checkpoint", self.saved]
        moments = random.Random(8)
        for ranks, victim, parts in ((2, 0, 1), (4, 2, 3)):
            job = self.launch(ranks, *arguments, f"--tune=layered.parts={parts}")
            self.assertTrue(self.await_writes(job, moments.randint(1, 3)))
            os.kill(process_of_rank(job.pid, victim), signal.SIGKILL)
            job.communicate(timeout=PATIENCE)
            self.assertNotEqual(job.returncode, 0)
        results, _ = self.finish(self.launch(2, *arguments))
        self.assertEqual(answers(results), answers(self.results("solve", automata)))

    def test_limits_and_a_signal_to_any_rank_end_the_search(self):
        arguments = [self.automata("a", 400, 1), *CHUNKY, "--checkpoint", self.saved]
        (first,), _ = self.finish(self.launch(2, *arguments, "--time-limit", 0.3), code=3)
        self.assertEqual((first["status"], first["limit"]), ("bounded", "time"))
        job = self.launch(2, *arguments)
        self.assertTrue(self.await_writes(job, 1))
        os.kill(process_of_rank(job.pid, 1), signal.SIGTERM)
        (second,), _ = self.finish(job, code=3)
        self.assertEqual(second["limit"], "cancelled")
        self.assertLessEqual(second["upper"], first["upper"])

    def test_bad_input_and_usage_are_reported_once(self):
        results, errors = self.finish(self.launch(3), code=2, stdin=CERNY.read_text() + "2 2 0 7")
        self.assertEqual((len(results), errors.count("synchro: ")), (1, 1))
        _, errors = self.finish(self.launch(3, "--threads", "many"), code=2)
        self.assertEqual(errors.count("synchro: "), 1)


class OwnWork(RanksCase):
    """Rank R has the Cerny automaton with 4 + R states in the files inR and R/in."""

    THRESHOLDS = (9, 16)

    def setUp(self):
        super().setUp()
        for rank in (0, 1):
            text = self.synchro("generate", "cerny", "--n", 4 + rank).stdout
            (self.folder / str(rank)).mkdir()
            self.file(f"in{rank}", text)
            self.file(f"{rank}/in", text)

    def script(self, text, code=0, **variables):
        """Runs it on two ranks, and returns each one's results and what both complained of."""
        text = text.replace("SOLVE", '"$SYNCHRO" solve --json')
        job = self.start_job([*mpirun(2), *shell(f"exec >out$RANK; {text}")], **variables)
        _, errors = self.finish(job, code)
        return [parse((self.folder / f"out{rank}").read_text()) for rank in (0, 1)], errors

    def test_ranks_with_different_work_each_solve_their_own(self):
        cpus = len(os.sched_getaffinity(0))
        for text, difference in (
            ("SOLVE in$RANK", "arguments"),
            ("cd $RANK; SOLVE in", "working directories"),
            ("SOLVE <in$RANK", "inputs"),
            ("cat in$RANK | SOLVE -", "inputs"),
            ("SOLVE <(cat in$RANK)", "inputs"),
            ("exec SOLVE < <(cat in$RANK)", "inputs"),
        ):
            with self.subTest(text):
                outputs, errors = self.script(text)
                self.assertEqual(tuple(result["upper"] for (result,) in outputs), self.THRESHOLDS)
                self.assertEqual(errors.count(f"different {difference}, so each"), 1)
                self.assertLessEqual(outputs[0][0]["threads"], -(-cpus // 2))

    def test_a_script_that_gives_all_ranks_the_same_work_shares_it(self):
        for text in ("SOLVE <in0", "cat in$RANK | SOLVE in0"):
            with self.subTest(text):
                ((result,), others), errors = self.script(text)
                self.assertEqual((result["upper"], others), (9, []))
                self.assertNotIn("different", errors)

    def test_the_launchers_input_passes_through_a_script(self):
        job = self.start_job([*mpirun(2), *shell('"$SYNCHRO" solve --json; exit $?')])
        (result,), errors = self.finish(job, stdin=CERNY.read_text())
        self.assertEqual(result["upper"], 9)
        self.assertNotIn("different", errors)

    def test_a_rank_that_fails_lets_the_others_finish(self):
        # Rank 1 gets its input only after rank 0 has met the error in its own.
        os.mkfifo(self.folder / "late")
        self.file("in0", "2 2 0 7")
        command = [*mpirun(1), *SOLVE, "in0", ":", "-n", 1, *SOLVE, "late"]
        job = self.start_job(command)
        self.assertTrue(any("in0" in line for line in job.stderr))
        self.file("late", CERNY.read_text())
        (result,), _ = self.finish(job, code=2)
        self.assertEqual(result["upper"], 9)

    def test_a_script_that_ignores_the_launcher_may_solve_twice(self):
        outputs, errors = self.script(
            "SOLVE in0 && SOLVE in1", SYNCHRO_IGNORE_LAUNCHER="1", SYNCHRO_MPI_MODULE="absent"
        )
        for results in outputs:
            self.assertEqual(tuple(result["upper"] for result in results), self.THRESHOLDS)
        self.assertNotIn("synchro: ", errors)


class UnfitMpi(RanksCase):
    @unittest.skipUnless(shutil.which(launchers.OTHER_LAUNCHER[0]), "there is only one MPI")
    def test_the_launcher_of_another_mpi_is_refused(self):
        job = self.start_job([*mpirun(2, launchers.OTHER_LAUNCHER), *SOLVE, CERNY])
        results, errors = self.finish(job, code=1)
        self.assertEqual(results, [])
        self.assertIn("the launcher started 2 ranks, but MPI sees 1", errors)
        self.assertIn("MPICH" if launchers.MPICH else "Open MPI", errors)

    def test_too_low_a_thread_level_is_refused(self):
        module = launchers.module_of(SYNCHRO).with_name("synchro-mpi-funneled.so")
        job = self.launch(2, CERNY, SYNCHRO_MPI_MODULE=str(module))
        results, errors = self.finish(job, code=1)
        self.assertEqual((results, errors.count("MPI_THREAD_SERIALIZED")), ([], 1))

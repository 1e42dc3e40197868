"""synchro census as a user runs it: alone, in shards, interrupted, and under MPI."""

import json
import os
import pty
import signal
import subprocess
import sys
import unittest
from collections import Counter
from pathlib import Path

from harness import CERNY, PATIENCE, ROOT, SYNCHRO
from long_runs import LongCase, parse

sys.path.append(str(Path(__file__).resolve().parents[1] / "ranks"))
import launchers

SIX = ["census", "--n", 6, "--min-length", 14, "--json"]
EAGER = ["--tune", "checkpoint.interval=0"]


class Answers(LongCase):
    def test_the_totals_are_those_of_the_interface(self):
        self.assertEqual(
            self.synchro("census", "--n", 3, "--json").stdout,
            '{"schema":1,"states":3,"letters":2,"automata":74,"synchronizing":51,'
            '"thresholds":{"1":15,"2":30,"3":4,"4":2}}\n',
        )

    def test_solve_reads_the_listed_automata(self):
        text = self.synchro("census", "--n", 4, "--min-length", 8).stdout
        lengths = [result["upper"] for result in self.results("solve", stdin=text)]
        self.assertEqual(Counter(lengths), {8: 5, 9: 2})
        *lines, _ = self.synchro("census", "--n=4", "--min-length=8", "--json").stdout.splitlines()
        solved = self.results("solve", stdin="\n".join(lines))
        self.assertEqual([result["upper"] for result in solved], lengths)
        self.assertEqual([json.loads(line)["threshold"] for line in lines], lengths)

    def test_threads_do_not_change_the_output(self):
        one, three = (self.synchro(*SIX, "--threads", threads).stdout for threads in (1, 3))
        self.assertEqual(one, three)

    def test_shards_add_up(self):
        for size in (["--n", 5], ["--n", 3, "--k", 4], ["--n", 4, "--k", 1], ["--n", 1]):
            (whole,) = self.results("census", *size)
            parts = [self.results("census", *size, "--shard", f"{i}/3")[0] for i in range(3)]
            self.assertEqual(sum(part["automata"] for part in parts), whole["automata"])
            thresholds = sum((Counter(part["thresholds"]) for part in parts), Counter())
            self.assertEqual(thresholds, whole["thresholds"])

    def test_the_stored_results_list_what_they_count(self):
        for name, automata in (("n8-k2", 3540691525), ("n5-k3", 42483668)):
            text = (ROOT / "datasets" / "census" / f"{name}.jsonl").read_text()
            *lines, last = text.splitlines()
            totals = json.loads(last)
            self.assertEqual(totals["automata"], automata)
            lengths = Counter(r["upper"] for r in self.results("solve", stdin="\n".join(lines)))
            counted = {int(length): count for length, count in totals["thresholds"].items()}
            self.assertEqual(lengths, {t: c for t, c in counted.items() if t >= min(lengths)})

    def test_bad_usage_is_explained(self):
        self.refused("needs --n", "census")
        self.refused("1 to 65534 states", "census", "--n", 2**32 + 3)
        self.refused("letters", "census", "--n", 3, "--k", 0)
        self.refused("bogus", "census", "--n", 3, "--tune", "bogus=1", *EAGER)
        self.refused("years", "census", "--n", 12)
        self.refused("I/M", "census", "--n", 3, "--shard", "2/2")
        self.refused("needs --min-length", "census", "--n", 3, "--slow-only")
        run = self.synchro("census", "--n", 8, "--memory", "1M", code=1)
        self.assertIn("out of memory", run.stderr)


class LongRuns(LongCase):
    def test_years_are_announced_and_a_signal_gives_partial_totals(self):
        process = self.start("census", "--n", 8, "--k", 3, "--threads", 1, "--json",
                             stderr=subprocess.PIPE)  # fmt: skip
        self.assertIn("years", process.stderr.readline())
        process.send_signal(signal.SIGINT)
        output, _ = process.communicate(timeout=PATIENCE)
        self.assertEqual((process.returncode, json.loads(output)["limit"]), (3, "cancelled"))

    def test_a_terminal_shows_the_time_left(self):
        screen, terminal = pty.openpty()
        self.addCleanup(os.close, screen)
        self.start("census", "--n", 9, stderr=terminal, env={**os.environ, "TERM": "xterm"})
        os.close(terminal)
        shown = b""
        while b" left" not in shown:
            shown += os.read(screen, 4096)
        self.assertRegex(shown, rb"census \d+\.\d% \| \d+ automata")

    def test_a_run_goes_on_after_a_kill_and_a_signal(self):
        command = ["census", "--n", 7, "--shard", "1/4", "--min-length", 20, "--json"]
        for stop in (signal.SIGKILL, signal.SIGTERM):
            process = self.start(*command, *EAGER, "--checkpoint", self.saved, "--threads", 1)
            self.await_writes(process, 2)
            process.send_signal(stop)
            process.communicate(timeout=PATIENCE)
        resumed = self.synchro(*command, "--checkpoint", self.saved)
        self.assertEqual(resumed.stdout, self.synchro(*command).stdout)

    def test_a_time_limit_is_named_in_the_totals(self):
        command = ["census", "--n", 9, "--checkpoint", self.saved, "--time-limit", 0.01]
        (totals,) = self.results(*command, code=3)
        self.assertEqual(totals["limit"], "time")

    def test_a_checkpoint_of_something_else_is_left_alone(self):
        self.synchro("census", "--n", 3, "--checkpoint", self.saved)
        before = self.content()
        self.refused("left as it is", "census", "--n", 4, "--checkpoint", self.saved)
        self.refused("left as it is", "solve", CERNY, "--checkpoint", self.saved)
        self.assertEqual(self.content(), before)


@unittest.skipUnless(launchers.has_mpi(SYNCHRO), "this build has no MPI")
class Ranks(LongCase):
    def launch(self, ranks, *arguments, code=0):
        run = subprocess.run(
            [*launchers.mpirun(ranks), SYNCHRO, *map(str, arguments)],
            env={**os.environ, **launchers.mpi_settings(self.folder)},
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="utf-8",
            timeout=PATIENCE,
            check=False,
        )
        self.assertEqual(run.returncode, code, run.stderr)
        return run

    def test_ranks_give_the_output_and_the_checkpoint_of_one_process(self):
        expected = self.synchro(*SIX).stdout
        self.assertEqual(self.launch(3, *SIX, "--checkpoint", self.saved).stdout, expected)
        self.assertEqual(self.synchro(*SIX, "--checkpoint", self.saved).stdout, expected)
        refused = self.launch(2, "census", "--n", 3, "--checkpoint", self.saved, code=2)
        self.assertEqual(refused.stderr.count("left as it is"), 1)

    def test_a_limit_ends_all_ranks(self):
        run = self.launch(2, "census", "--n", 9, "--time-limit", 0.5, "--json", code=3)
        self.assertEqual(parse(run.stdout)[0]["limit"], "time")


if __name__ == "__main__":
    unittest.main()

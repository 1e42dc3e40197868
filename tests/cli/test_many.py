"""Files and pipes of many automata."""

import json
import os
import pty
import signal
import subprocess
import unittest
from collections import Counter
from pathlib import Path

from harness import CERNY, PATIENCE, SANITIZED
from long_runs import LongCase, parse

OF_ONE_RUN = ("seconds", "stages", "threads", "peak_memory", "resumed", "source")


def lasting(results):
    return [{name: r[name] for name in r if name not in OF_ONE_RUN} for r in results]


class Many(LongCase):
    def text(self, states, count, *more):
        return self.synchro("generate", "random", "--n", states, "--count", count, *more).stdout

    def piped(self, *arguments, **options):
        return self.start("solve", "--threads", 2, *arguments, stdin=subprocess.PIPE, **options)

    def send(self, process, text):
        process.stdin.write(text)
        process.stdin.flush()

    def test_order_words_and_notes_do_not_depend_on_the_threads(self):
        files = [self.automata("a", 10, 2500), self.automata("b", 45, 40), CERNY]
        runs = [self.synchro("solve", "--json", *files, "--threads", t) for t in (1, 4)]
        alone, together = (parse(run.stdout) for run in runs)
        self.assertEqual([r["index"] for r in together], [*range(2500), *range(40), 0])
        self.assertEqual(lasting(together), lasting(alone))
        self.assertEqual(runs[1].stderr, runs[0].stderr)

    def test_no_answer_waits_for_the_rest_of_a_later_automaton(self):
        for form in ("table", "json"):
            process = self.piped("--json", stderr=subprocess.DEVNULL)
            group, one = self.text(9, 30, "--format", form), self.text(9, 1, "--format", form)
            index = 0
            for cut in (0, 1, 3, len(one) // 2, len(one) - 2):
                self.send(process, group + one[:cut])
                printed = [json.loads(process.stdout.readline()) for _ in range(30)]
                self.send(process, one[cut:])
                printed.append(json.loads(process.stdout.readline()))
                self.assertEqual([r["index"] for r in printed], [*range(index, index + 31)])
                index += 31
            process.stdin.close()
            self.assertEqual(process.wait(PATIENCE), 0)

    def test_another_format_of_numbers_is_not_taken_for_a_whole_table(self):
        process = self.piped("--json", "--format", "att", stderr=subprocess.DEVNULL)
        self.send(process, "0 1 1\n1 1 1\n--\n1 1 1\n0 1 1\n")
        self.assertEqual(json.loads(process.stdout.readline())["upper"], 1)

    def test_no_answer_waits_for_a_later_file(self):
        process = self.piped("--json", self.automata("a", 9, 30), "-", stderr=subprocess.DEVNULL)
        printed = [json.loads(process.stdout.readline()) for _ in range(30)]
        self.assertEqual(printed[-1]["index"], 29)

    def test_a_signal_ends_the_run_at_the_hard_one(self):
        path = self.file("a", self.text(9, 20) + self.hard() + self.text(9, 20))
        screen, terminal = pty.openpty()
        self.addCleanup(os.close, screen)
        process = self.start("solve", path, "--json", "--threads", 2, stderr=terminal,
                             env={**os.environ, "TERM": "xterm"})
        os.close(terminal)
        small = [json.loads(process.stdout.readline()) for _ in range(20)]
        self.assertEqual(small[-1]["index"], 19)
        shown = b""
        while b"20 done | " not in shown:
            shown += os.read(screen, 4096)
        process.send_signal(signal.SIGINT)
        (last,) = parse(process.stdout.read())
        self.assertEqual((last["index"], last["limit"]), (20, "cancelled"))
        self.assertEqual(process.wait(PATIENCE), 3)

    def test_results_before_a_bad_record_are_printed_before_its_message(self):
        good = self.text(9, 3000)
        for bad in ("2 2\n0 1 7 0\n", "2 2\n0 1\0"):
            path = self.file("a", good + bad + good)
            process = self.start("solve", "--json", "--threads", 2, path, stderr=subprocess.STDOUT)
            lines = process.communicate(timeout=PATIENCE)[0].splitlines()
            self.assertEqual(process.returncode, 2)
            self.assertEqual(sum(line.startswith("{") for line in lines), 3000)
            self.assertIn(f"a:{good.count(chr(10)) + 2}:", lines[-1])

    def test_an_error_in_solving_ends_the_run_at_its_automaton(self):
        run = self.synchro("solve", "--json", "--threads", 2, "--to", 5, code=2,
                           stdin=self.text(9, 50) + CERNY.read_text() + self.text(9, 50))
        self.assertEqual(len(parse(run.stdout)), 50)
        self.assertIn("#50", run.stderr.splitlines()[-1])

    @unittest.skipIf(SANITIZED, "sanitizers add memory of their own")
    def test_memory_bounds_the_small_ones_and_the_hard_one_together(self):
        small = self.text(90, 100)
        path = self.file("a", small + self.hard() + small)
        process = self.piped("--json", "--memory", "32M", "--time-limit", 0.6, path, "-",
                             stderr=subprocess.DEVNULL)
        results = [json.loads(process.stdout.readline()) for _ in range(201)]
        self.assertEqual([r["index"] for r in results if "limit" in r], [100])
        status = Path(f"/proc/{process.pid}/status").read_text().split()
        self.assertLessEqual(int(status[status.index("VmHWM:") + 1]), 32 << 10)

    def test_a_checkpoint_takes_results_in_order_and_knows_repeated_automata(self):
        first, second = self.text(12, 700), self.text(13, 700)
        saving = ["solve", "--threads", 3, "--checkpoint", self.saved]
        earlier = self.results(*saving, stdin=first + first)
        self.assertEqual(["resumed" in r for r in earlier], [False] * 700 + [True] * 700)
        later = self.results(*saving, stdin=first + second)
        self.assertEqual(["resumed" in r for r in later], [True] * 700 + [False] * 700)
        self.assertEqual(lasting(later), lasting(self.results("solve", stdin=first + second)))

    def test_the_summary_counts_what_the_results_say(self):
        path = self.automata("a", 7, 500)
        results = self.results("solve", path)
        lengths = [r["upper"] for r in results if r["status"] == "optimal"]
        summary = self.solve(path, "--summary")
        self.assertEqual(summary["thresholds"], Counter(map(str, lengths)))
        self.assertAlmostEqual(summary["mean"], sum(lengths) / len(lengths))
        self.assertEqual((summary["automata"], summary["not_synchronizing"]),
                         (500, 500 - len(lengths)))
        text = self.synchro("solve", path, "--summary").stdout
        self.assertIn(f"500 automata: {len(lengths)} optimal, 0 bounded", text)
        self.assertIn(f"mean threshold: {summary['mean']:.4f}", text)
        self.assertRegex(text, rf"\n +5 +{lengths.count(5)}  #")
        rough = self.solve(path, "--summary", "--heuristic", "eppstein")
        self.assertEqual(sum(rough["upper_bounds"].values()), rough["bounded"])
        self.assertGreater(rough["bounded"], 0)
        self.refused("--trace", "solve", path, "--summary", "--trace")

    def test_the_summary_survives_a_bad_record_and_a_signal(self):
        summary = self.solve("--summary", stdin=self.text(5, 9) + "x", code=2)
        self.assertEqual(summary["automata"], 9)
        process = self.piped("--summary", "--json", stderr=subprocess.PIPE)
        self.send(process, CERNY.read_text() + "1 2\n1 1\n")
        self.assertIn("#1: note", process.stderr.readline())
        process.send_signal(signal.SIGINT)
        self.assertEqual(json.loads(process.stdout.read())["thresholds"], {"1": 1, "9": 1})
        self.assertEqual(process.wait(PATIENCE), 3)

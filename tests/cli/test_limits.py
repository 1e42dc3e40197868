import json
import os
import pty
import resource
import signal
import subprocess
import unittest
from pathlib import Path

from harness import CERNY, PATIENCE, SANITIZED, Case


class Limits(Case):
    def assert_bounded(self, result, limit):
        self.assertEqual((result["status"], result["limit"]), ("bounded", limit))
        self.assertTrue(0 < result["lower"] < result["upper"] == len(result["word"]))

    def test_a_time_limit_holds_for_each_automaton(self):
        hard, easy = self.results("solve", "--time-limit", 2 if SANITIZED else 0.7, code=3,
                                  stdin=self.hard() + CERNY.read_text())
        self.assert_bounded(hard, "time")
        self.assertEqual(easy["status"], "optimal")

    def test_a_search_that_is_cut_short_says_how_long_it_would_take(self):
        hard = self.synchro("generate", "random", "--n", 500, "--seed", 1, "--count", 2).stdout
        flags = ["--engine", "layered", "--tune", "layered.base=500", "--tune", "layered.root=500",
                 "--tune", "layered.relaxed-steps=4", "--tune", "layered.core=7",
                 "--tune", "beam.share=0", "--time-limit", 6 if SANITIZED else 1]
        for result in self.results("solve", *flags, code=3, stdin=hard):
            self.assert_bounded(result, "time")
            self.assertGreater(result["seconds_left"], 3600)
        self.assertNotIn("seconds_left", self.results("solve", CERNY)[0])

    def test_a_terminal_shows_progress_and_a_signal_prints_the_bounds(self):
        path = self.file("hard.txt", self.hard())
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            screen, terminal = pty.openpty()
            self.addCleanup(os.close, screen)
            process = self.start("solve", path, CERNY, "--json", stderr=terminal,
                                 env={**os.environ, "TERM": "xterm"},
                                 preexec_fn=lambda: signal.signal(signal.SIGHUP, signal.SIG_DFL))
            os.close(terminal)
            while b"to ?" in (shown := os.read(screen, 4096)) or b"length" not in shown:
                pass
            self.assertRegex(shown, rb"length \d+ to \d+ \| \d+ MiB")
            process.send_signal(number)
            output, _ = process.communicate(timeout=PATIENCE)
            self.assertEqual(process.returncode, 3)
            self.assert_bounded(json.loads(output), "cancelled")

    @unittest.skipIf(SANITIZED, "the sanitizers' own memory passes any small ceiling")
    def test_a_small_ceiling_starves_neither_later_automata_nor_many_threads(self):
        many = self.synchro("generate", "random", "--n", 60, "--count", 20).stdout
        results = self.results("solve", "--memory", "9M", "--threads", 64, stdin=many)
        self.assertEqual(len(results), 20)
        self.assertTrue(all(result["status"] != "bounded" for result in results))

    def test_a_closed_output_fails_and_leaves_the_checkpoint_whole(self):
        save = self.file("run.save", "")
        self.synchro("solve", CERNY, "--checkpoint", save, code=1, preexec_fn=lambda: os.close(1))
        self.assertEqual(self.results("solve", CERNY, "--checkpoint", save)[0]["upper"], 9)

    def test_results_stream_and_a_signal_ends_the_wait_for_input(self):
        process = self.start("solve", "--json", stdin=subprocess.PIPE)
        process.stdin.write(CERNY.read_text())
        process.stdin.flush()
        self.assertEqual(json.loads(process.stdout.readline())["upper"], 9)
        process.send_signal(signal.SIGINT)
        self.assertEqual(process.wait(PATIENCE), 3)

    @unittest.skipIf(SANITIZED, "sanitizers add memory of their own")
    def test_memory_is_a_ceiling_for_the_whole_process(self):
        process = self.start("solve", "--json", "--memory", "24M", "--time-limit", 1.5,
                             "--backend", "cpu", stdin=subprocess.PIPE)
        process.stdin.write(self.hard())
        process.stdin.flush()
        self.assertIsNotNone(json.loads(process.stdout.readline())["word"])
        status = Path(f"/proc/{process.pid}/status").read_text().split()
        self.assertLessEqual(int(status[status.index("VmHWM:") + 1]), 24 << 10)

    @unittest.skipIf(SANITIZED, "sanitizers need a vast address space")
    def test_a_limit_on_address_space_is_respected(self):
        def limit():
            resource.setrlimit(resource.RLIMIT_AS, (100 << 20, 100 << 20))

        result = self.solve("--time-limit", 1, "--backend", "cpu", stdin=self.hard(), code=3,
                            preexec_fn=limit)
        self.assertLess(result["peak_memory"], 75 << 20)
        self.assertIsNotNone(result["word"])

    def test_too_little_memory_is_a_limit_and_not_a_failure(self):
        run = self.synchro("solve", CERNY, "--memory", "100K", code=3)
        self.assertIn("stopped by the memory limit", run.stdout)
        self.assertIn("out of memory", run.stderr)

    def test_a_failed_write_is_a_failure(self):
        with open("/dev/full", "w") as full:
            for command in (["solve", CERNY], ["verify", CERNY, "--word", 0], ["--version"],
                            ["generate", "random", "--n", 5000], ["solve", "--help"]):
                self.assertIn("cannot write", self.synchro(*command, stdout=full, code=1).stderr)
        reader, writer = os.pipe()
        os.close(reader)
        self.addCleanup(os.close, writer)
        self.synchro("solve", CERNY, stdout=writer, code=1)

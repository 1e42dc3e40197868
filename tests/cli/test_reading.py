"""What the commands say about the input, and the limits on reading it."""

import json
import os
import resource
import signal
import subprocess
import unittest

from harness import CERNY, PATIENCE, ROOT, SANITIZED, Case

TRAP = "digraph { idle -> dead [label=x]; dead -> dead [label=x]; idle -> idle [label=y];\n" \
       "dead -> dead [label=y] }\n"
RING = 'digraph { p -> q [label="go on"]; q -> p [label=back] }\n'


class Notes(Case):
    def test_a_plain_answer_has_none(self):
        run = self.synchro("solve", CERNY, "--json")
        self.assertEqual(run.stderr, "")
        self.assertNotIn("notes", json.loads(run.stdout))

    def test_letters_are_listed_once_if_none_is_defined_everywhere(self):
        run = self.synchro("solve", "--json", stdin=RING * 3)
        results = [json.loads(line) for line in run.stdout.splitlines()]
        self.assertEqual(len(results), 3)
        for result in results:
            (note,) = result["notes"]
            for part in ("no letter is defined on every state", '"go on"', "back"):
                self.assertIn(part, note)
            self.assertEqual(run.stderr.count(note), 1)
        (verdict,) = self.results("verify", "--word", "back", stdin=RING, code=4)
        self.assertEqual(verdict["notes"], results[0]["notes"])

    def test_a_long_list_of_letters_is_cut(self):
        result = self.solve(stdin="50 1\n" + "-1 " * 50)
        self.assertTrue(result["notes"][0].endswith("18, 19 and 30 more"), result["notes"])

    def test_a_word_that_ends_in_a_trap_points_to_the_flag(self):
        self.assertRegex(self.synchro("solve", stdin=TRAP).stderr,
                         "state dead, which no letter leaves; --to .* --from")
        self.assertEqual(len(self.solve(stdin=TRAP)["notes"]), 1)
        self.assertNotIn("notes", self.solve("--to", "dead", stdin=TRAP))

    def test_sinks_of_many_automata_make_one_note(self):
        run = self.synchro("solve", "--json", stdin="1 2\n0 0\n1 2\n1 1\n")
        self.assertEqual(run.stderr.count("which no letter leaves"), 1)
        self.assertEqual(run.stdout.count("which no letter leaves"), 2)

    def test_a_reading_that_is_not_literal_is_said_once_and_can_be_turned_off(self):
        text = 'digraph { p -> q [label="a/0"]; q -> r [label="a/1"]; r -> q [label="a/2"] }\n'
        run = self.synchro("solve", "--json", stdin=text * 2)
        for result in map(json.loads, run.stdout.splitlines()):
            self.assertEqual(result["letters"], 1)
            self.assertEqual(run.stderr.count(result["notes"][0]), 1)
        self.assertEqual(self.synchro("convert", "--to", "table", stdin=text).stderr, run.stderr)
        self.assertEqual(self.solve("--labels", "literal", stdin=text)["letters"], 3)

    def test_every_command_that_reads_takes_labels(self):
        for command in (["solve", CERNY], ["verify", CERNY, "--word", "1 0 0 0 1 0 0 0 1"],
                        ["convert", CERNY, "--to", "dot"],
                        ["-f", CERNY, "-c", ROOT / "plans" / "quick.json"]):
            self.synchro(*command, "--labels", "literal")
            self.refused("'whole' is not one of auto, literal", *command, "--labels", "whole")


class Limits(Case):
    def test_reading_obeys_the_memory_limit(self):
        path = self.file("long.json", '{"states": ["' + "x" * (12 << 20) + '"]}')
        run = self.synchro("solve", path, "--memory", "8M", code=1)
        self.assertIn("long.json: reading it takes more than the memory limit", run.stderr)

    def test_a_table_counts_against_the_limit_and_earlier_results_stay(self):
        text = CERNY.read_text(encoding="utf-8") + "2000 2000\n" + "0 " * 4000000
        run = self.synchro("solve", "--json", "--memory", "16M", stdin=text, code=1)
        self.assertEqual(json.loads(run.stdout)["upper"], 9)
        self.assertIn("memory limit", run.stderr)

    def test_a_signal_ends_a_wait_for_a_named_pipe(self):
        path = self.folder / "pipe"
        os.mkfifo(path)
        process = self.start("solve", path, stderr=subprocess.PIPE)
        with open(path, "w", encoding="utf-8") as pipe:
            pipe.write("2 4\n1 0")
            pipe.flush()
            process.send_signal(signal.SIGINT)
            self.assertEqual(process.wait(PATIENCE), 3)

    def test_a_named_pipe_is_read_when_its_writer_comes(self):
        path = self.folder / "pipe"
        os.mkfifo(path)
        process = self.start("solve", CERNY, path, "--json", stderr=subprocess.DEVNULL)
        process.stdout.readline()
        path.write_text("1 2\n1 1\n", encoding="utf-8")
        self.assertEqual(json.loads(process.stdout.readline())["upper"], 1)


class Plans(Case):
    def test_an_escaped_zero_is_refused(self):
        plan = self.file("plan.json", '{"algorithms":\n[{"name": "Exact\\u0000ly"}]}')
        self.refused("plan.json:2: a plan cannot hold", "solve", CERNY, "--plan", plan)
        plan = self.file("plan.json", r'{"comment": "\\u0000", "algorithms": [{"name": "Exact"}]}')
        self.assertEqual(self.solve(CERNY, "--plan", plan)["upper"], 9)

    @unittest.skipIf(SANITIZED, "sanitizers need their address space")
    def test_lack_of_memory_is_no_syntax_error(self):
        def limit():
            resource.setrlimit(resource.RLIMIT_AS, (64 << 20, 64 << 20))

        plan = self.file("plan.json", '{"algorithms": [], "comment": [' + "0," * 2000000 + "0]}")
        run = self.synchro("solve", CERNY, "--plan", plan, code=1, preexec_fn=limit)
        self.assertIn("out of memory for", run.stderr)

"""Records, resuming, limits, shards and refusals."""

import json
import subprocess
import time
import unittest

from support import (
    BENCH,
    CERNY_4,
    CERNY_5,
    SYNCHRO,
    TWO_SINKS,
    BenchTest,
    answers,
    children,
    line_count,
    records,
)

SMALL = "--n 6:10:4,12 --count 4 --engines auto,subsets"
# No engine finishes these within the limits of a test.
HOPELESS = "--n 2000:2002 --engines auto,auto:1"


class Threshold(BenchTest):
    SIZES = "--n 3:33:10 --count 200 --threads 2"

    def test_one_batch_gives_the_records_of_a_process_for_each_run_and_resumes(self):
        self.bench(f"threshold {self.SIZES} --out out.jsonl")
        whole = answers(self.out)
        self.bench("compare --n 3:33:10 --count 5 --out apart.jsonl")
        apart = self.folder / "apart.jsonl"
        self.assertEqual([run for run in whole if run[2] < 5], answers(apart))
        self.assertEqual(set(records(self.out)[0]), set(records(apart)[0]))
        text = self.out.read_text()
        self.out.write_text(text[: len(text) // 2])
        self.bench(f"threshold {self.SIZES} --out out.jsonl")
        self.assertEqual(answers(self.out), whole)
        self.assertEqual(len(whole), 800)

    def test_a_signal_leaves_the_run_under_way_unrecorded(self):
        command = [BENCH, "threshold", "--n", "9x1,2000x1", "--out", self.out]
        with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as run:
            while line_count(self.out) < 2 and run.poll() is None:
                time.sleep(0.01)
            started = children(run.pid)
            run.terminate()
        self.assertEqual((run.returncode, started), (3, []))
        self.assertEqual([run["states"] for run in records(self.out)], [9])


class Records(BenchTest):
    def test_the_default_columns_agree_with_solve_on_the_generated_automata(self):
        self.bench("--n 30 --count 3 --seed 7 --out out.jsonl")
        table = self.bench("generate random --n 30 --count 3 --seed 7", program=SYNCHRO)
        (self.folder / "same.txt").write_text(table)
        solved = self.bench("solve --json same.txt", program=SYNCHRO).splitlines()
        runs = records(self.out)
        for run in runs:
            self.assertEqual(run["upper"], json.loads(solved[run["index"]])["upper"])
            self.assertEqual(len(run["word"]), run["upper"])
            self.assertEqual((run["seed"], run["outcome"]), (7, "finished"))
            self.assertGreater(run["peak_rss"], 1 << 20)
        self.assertEqual(
            [run["column"] for run in runs], ["auto", "sz2022", "sz2022-parallel", "kks2015"] * 3
        )
        (header,) = records(self.out, "header")
        self.assertLessEqual({"machine", "devices", "build", "arguments"}, set(header))

    def test_an_automaton_does_not_depend_on_the_rest_of_the_sweep(self):
        self.bench(f"{SMALL} --out out.jsonl")
        self.bench("--n 12x2 --engines subsets --out part.jsonl")
        self.assertLess(set(answers(self.folder / "part.jsonl")), set(answers(self.out)))

    def test_files_are_compared_and_those_without_a_word_are_counted(self):
        name = 'a "b" $c.txt'
        (self.folder / name).write_text(CERNY_4 + TWO_SINKS + CERNY_5)
        printed = self.bench([name, "--engines", "auto,subsets", "--out", "out.jsonl"])
        self.assertIn("Not synchronizing, and left out: 1.", printed)
        self.assertRegex(printed, r"15-19 +auto +1 +0")
        self.assertEqual([r["upper"] for r in records(self.out)], [9, 9, None, 16, 16])
        self.assertEqual({r["source"] for r in records(self.out)}, {name})
        (self.folder / name).write_text(CERNY_5 + TWO_SINKS + CERNY_4)
        printed = self.bench([name, "--engines", "auto,subsets", "--out", "out.jsonl"], code=2)
        self.assertIn("differ in the automata", printed)

    def test_families_take_their_own_sizes(self):
        self.bench("hard --family cerny=9,slowly-sink=6:7 --engines auto --out out.jsonl")
        self.assertEqual([r["upper"] for r in records(self.out)], [64, 15, 21])

    def test_heuristics_finish_without_a_proof(self):
        self.bench("heuristics --n 40x1 --out out.jsonl")
        runs = records(self.out)
        self.assertEqual([(r["outcome"], r["status"]) for r in runs], [("finished", "bounded")] * 7)

    def test_a_missing_device_stops_the_study(self):
        printed = self.bench("backends --n 9x2 --backend cpu,opencl:99 --out out.jsonl", code=1)
        self.assertIn("auto@opencl:99", printed)
        self.assertEqual([r["column"] for r in records(self.out)], ["auto@cpu"])

    def test_scaling_runs_threads_against_copies(self):
        printed = self.bench("scaling --n 20x2 --threads 2 --out out.jsonl")
        columns = [r["column"] for r in records(self.out)]
        self.assertEqual(columns, ["auto:2", "auto:1", "auto:1x2"] * 2)
        self.assertRegex(printed, r"2 threads reach \d+ %")


class Limits(BenchTest):
    def test_a_cut_off_run_is_recorded_and_not_averaged(self):
        printed = self.bench("large --n 2000x1 --time-limit 0.05 --out out.jsonl")
        (run,) = records(self.out)
        self.assertEqual((run["outcome"], run["limit"]), ("cut_off", "time"))
        self.assertEqual(run["time_limit"], 0.05)
        self.assertRegex(printed, r"n=2000 +auto +0 +1 +- +- +-")

    def test_a_budget_covers_every_size_and_spares_the_other_columns(self):
        command = f"compare {HOPELESS} --budget 0.3 --out out.jsonl"
        self.assertIn("ends within about 0.3 s", self.bench(command))
        runs = records(self.out)
        self.assertEqual({r["states"] for r in runs if r["column"] == "auto"}, {2000, 2001, 2002})
        self.assertEqual({r["states"] for r in runs if r["column"] != "auto"}, {2000})
        self.assertLessEqual(sum(r["time_limit"] for r in runs), 0.3 + 1e-9)
        self.bench(command)
        self.assertEqual(records(self.out), runs)

    def test_the_bare_sweep_and_the_papers_protocol_say_what_they_will_do(self):
        self.assertIn("within about 12 minutes", self.bench("--n 250:395:5 --dry-run"))
        printed = self.bench("--n 250:395:5 --paper --dry-run")
        self.assertIn("sweep: 30000 automata", printed)
        self.assertEqual(printed.count("no time limit"), 4)
        self.assertEqual(list(self.folder.iterdir()), [])


class Resuming(BenchTest):
    def test_a_file_torn_anywhere_is_completed(self):
        self.bench(f"{SMALL} --out out.jsonl")
        whole, expected = self.out.read_bytes(), answers(self.out)
        first_line = whole.index(b"\n")
        for length in (5, first_line, first_line + 1, len(whole) // 2, len(whole) - 1, len(whole)):
            self.out.write_bytes(whole[:length])
            self.bench(f"{SMALL} --out out.jsonl")
            self.assertEqual(answers(self.out), expected)
            kept = whole[: whole.rfind(b"\n", 0, length + 1) + 1]
            self.assertTrue(self.out.read_bytes().startswith(kept))
        self.assertEqual(self.out.read_bytes(), whole)

    def test_a_command_without_out_finds_its_own_file(self):
        self.bench(SMALL)
        self.assertIn("Resuming", self.bench(SMALL))
        self.assertNotIn("Resuming", self.bench(f"{SMALL} --seed 2"))

    def test_other_settings_are_refused(self):
        self.bench(f"{SMALL} --out out.jsonl")
        torn = self.out.read_bytes()[:-9]
        self.out.write_bytes(torn)
        for change in ("--seed 2", "--k 3", "--time-limit 5", "--memory 1G", "--shard 0/2"):
            self.assertIn("differ in", self.bench(f"{SMALL} {change} --out out.jsonl", code=2))
            self.assertEqual(self.out.read_bytes(), torn)

    def test_foreign_and_damaged_files_are_left_alone(self):
        self.bench(f"{SMALL} --out out.jsonl")
        header, run, *_ = self.out.read_text().splitlines(keepends=True)
        for text, complaint in [
            ("my notes", ":1: not a results file"),
            ('{"schema":1}\n', ":1: not a results file"),
            (header.replace('"schema":1', '"schema":2'), ":1: this version reads only schema 1"),
            (header + run[:30] + "\n" + run, ":2: a damaged record"),
            (header + run.replace('"seconds"', '"time"'), ":2: a run without its time"),
            (header + run.replace('"index":0', '"index":4'), ":2: a run that"),
        ]:
            self.out.write_text(text)
            self.assertIn(complaint, self.bench(f"{SMALL} --out out.jsonl", code=2))
            self.assertEqual(self.out.read_text(), text)


class Shards(BenchTest):
    def test_shards_are_disjoint_and_merge_accounts_for_every_run(self):
        self.bench(f"{SMALL} --out whole")
        for shard in range(3):
            self.bench(f"{SMALL} --shard {shard}/3 --out s{shard}")
        sizes = [len(records(self.folder / f"s{shard}")) for shard in range(3)]
        self.assertIn(f"0 missing, {sizes[1]} doubled", self.bench("merge s0 s1 s1 s2 --out all"))
        self.assertEqual(answers(self.folder / "all"), answers(self.folder / "whole"))

        printed = self.bench("merge s0 s2 --out out.jsonl", code=3)
        self.assertIn("missing: random n=6 #1, auto", printed)
        self.bench(f"{SMALL} --out out.jsonl")
        self.assertEqual(answers(self.out), answers(self.folder / "whole"))

    def test_merge_refuses_other_settings_before_it_writes(self):
        self.bench(f"{SMALL} --out one")
        self.bench(f"{SMALL} --seed 2 --out two")
        self.assertIn("two:1: differs", self.bench("merge one two --out out.jsonl", code=2))
        self.assertFalse(self.out.exists())


class Usage(BenchTest):
    def test_bad_arguments_are_named_and_write_nothing(self):
        for arguments, complaint in [
            ("--n 20:10", "end of a range"),
            ("--n 10:20:0", "step"),
            ("--n 10,", "--n"),
            ("--n 99999999999999999999999", "--n"),
            ("--n 10 --count -1", "--count"),
            ("--n 10 --engines quick", "quick"),
            ("--n 10 --engines peer", "needs --peer"),
            ("--n 10 --family cernyy", "cernyy"),
            ("--n 10 --memory lots", "lots"),
            ("--n 10 --time-limit nan", "--time-limit"),
            ("--n 10 --count 1 --shard 2/2", "--shard"),
            ("--n 10 --shard 0/2", "give --count"),
            ("--n 10 --peer nowhere", "nowhere"),
            ("--n", "needs a value"),
            ("--sizes 10", "--sizes"),
            ("swep", "no command or file"),
            ("compare absent.txt", "absent.txt"),
            ("merge", "Usage"),
        ]:
            self.assertIn(complaint, self.bench(arguments, code=2))
        self.assertEqual(list(self.folder.iterdir()), [])

    def test_a_failed_write_is_an_error(self):
        self.assertIn("cannot write", self.bench(f"{SMALL} --out /dev/full", code=1))


if __name__ == "__main__":
    unittest.main()

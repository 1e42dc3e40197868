import os
import shutil

from harness import CERNY, EXAMPLES, LINK, MIXED, PARTIAL, ROOT, Case


class Solve(Case):
    def test_a_result_has_the_promised_fields(self):
        result = self.solve(CERNY, "--engine=subsets", "--threads", 1)
        expected = {"schema": 1, "source": str(CERNY), "index": 0, "states": 4, "letters": 2,
                    "status": "optimal", "lower": 9, "upper": 9, "engine": "subsets",
                    "word": [1, 0, 0, 0, 1, 0, 0, 0, 1], "backend": "cpu", "threads": 1}
        self.assertEqual({key: result[key] for key in expected}, expected)
        self.assertEqual(result["stages"][-1]["name"], "subsets")
        self.assertGreaterEqual(result["seconds"], result["stages"][-1]["seconds"])

    def test_files_and_standard_input_are_answered_in_order(self):
        results = self.results("solve", MIXED, "-", stdin=CERNY.read_text())
        self.assertEqual([(r["index"], r["upper"]) for r in results],
                         [(0, 0), (1, None), (2, 4), (0, 9)])
        self.assertEqual(results[0]["word"], [])
        self.assertEqual(results[1]["status"], "not_synchronizing")
        self.assertRegex(results[1]["reason"], r"states \d and \d never merge")

    def test_results_before_a_bad_record_are_printed(self):
        path = self.file("cut.txt", "1 1\n0\n2 2\n0 1 1\n")
        run = self.synchro("solve", path, CERNY, "--json", code=2)
        self.assertEqual(len(run.stdout.splitlines()), 1)
        self.assertIn("cut.txt:", run.stderr)
        self.refused("missing.txt", "solve", self.folder / "missing.txt")

    def test_a_file_name_stays_text(self):
        shutil.copy(CERNY, os.fsencode(self.folder) + b'/-a"\n\xff')
        run = self.synchro("solve", "--json", "--", os.fsdecode(b'-a"\n\xff'), cwd=self.folder)
        self.assertIn(r'"source":"-a\"\n?"', run.stdout)

    def test_a_heuristic_is_an_answer(self):
        table = self.synchro("generate", "random", "--n", 80).stdout
        best = self.solve(stdin=table)["upper"]
        for name, *more in (["eppstein"], ["cycle"], ["synchrop"], ["synchropl"], ["fastsynchro"],
                            ["beam"], ["beam", "--beam-size=3"], ["beam", "--beam-size=adaptive"]):
            result = self.solve("--heuristic", name, *more, stdin=table)
            self.assertEqual((result["status"], result["engine"]), ("bounded", name))
            self.assertTrue(result["lower"] <= best <= result["upper"] == len(result["word"]))

    def test_the_shipped_plans_run(self):
        statuses = {plan.stem: self.solve(CERNY, "--plan", plan)["status"]
                    for plan in (ROOT / "plans").iterdir()}
        self.assertEqual(statuses, {"exact": "optimal", "paper": "optimal",
                                    "greedy": "bounded", "quick": "bounded"})

    def test_the_readme_shows_what_the_example_prints(self):
        readme = (ROOT / "README.md").read_text()
        run = self.synchro("solve", "link.dot", "--trace", cwd=EXAMPLES)
        for line in run.stdout.splitlines():
            if not line.startswith("  engine"):
                self.assertIn(line, readme)

    def test_bad_usage(self):
        self.refused("Usage:")
        self.refused("unknown command 'slove'", "slove")
        self.refused("unknown option '--thread'", "solve", "--thread", 1)
        self.refused("--threads needs a value", "solve", "--threads")
        self.refused("--json takes no value", "solve", "--json=1")
        self.refused("not one of auto, layered", "solve", "--engine", "fast")
        self.refused("choose one of", "solve", "--engine", "subsets", "--heuristic", "beam")
        self.refused("needs --heuristic beam", "solve", "--beam-size", 5)
        self.refused("cannot go with --to", "solve", "--mortal", "--to", 0)

    def test_every_command_has_help_with_examples(self):
        for command in ([], ["solve"], ["verify"], ["generate"], ["convert"], ["devices"],
                        ["synchrowords"]):
            self.assertIn("Examples:", self.synchro(*command, "--help").stdout)
        self.assertRegex(self.synchro("--version").stdout, r"^synchro \d+\.\d+\.\d+\n$")

    def test_every_flag_is_in_the_manual(self):
        manual = (ROOT / "docs" / "usage.md").read_text()
        for command in ("solve", "verify", "generate"):
            for word in self.synchro(command, "--help").stdout.split():
                if word.startswith("--"):
                    self.assertIn(word, manual)

    def test_every_listed_tunable_takes_its_default(self):
        rows = self.synchro("solve", "--list-tunables").stdout.splitlines()[1:]
        flags = ["--tune={}={}".format(*row.split()) for row in rows]
        self.assertGreater(len(flags), 10)
        self.assertEqual(self.solve(CERNY, *flags)["upper"], 9)


class Variants(Case):
    def test_answers_are_in_the_models_names(self):
        result = self.solve(LINK, "--from", "open,probing", "--to", "closing", "--trace")
        self.assertEqual(result["word_names"], ["ack", "close"])
        self.assertEqual(result["trace"], [["open", "probing"], ["open"], ["closing"]])
        self.assertEqual(result["final_state_name"], "closing")
        self.refused("no state 'shut'", "solve", LINK, "--to", "shut")
        self.refused("--to takes one state", "solve", LINK, "--to", "open,idle")
        self.refused("--from names no state", "solve", LINK, "--from", "")

    def test_careful_is_the_default_and_is_said(self):
        self.assertEqual(self.solve(PARTIAL)["undefined"], "careful")
        self.assertIn("careful", self.synchro("solve", PARTIAL).stdout)
        self.assertNotIn("undefined", self.solve(CERNY))

    def test_verify_accepts_each_word_and_nothing_shorter(self):
        for flags in ([], ["--undefined=stay"], ["--undefined=drop"], ["--mortal"],
                      ["--from=0,2"], ["--to=0"]):
            word = self.solve(PARTIAL, *flags)["word"]
            self.synchro("verify", PARTIAL, *flags, "--word", word)
            self.synchro("verify", PARTIAL, *flags, "--word", word[:-1], code=4)

    def test_explanations_use_names(self):
        fork = self.file("fork.dot", 'digraph { a -> "dead end" [label=x]; a -> b [label=y];'
                         '"dead end" -> "dead end" [label=x]; b -> b [label=x] }')
        for flags, reason in (
                (["--undefined=stay"], "never merge"),
                (["--from=b,dead end"], 'states "dead end" and b never merge under a word'),
                (["--to=b"], 'no path leads from state "dead end" to state b'),
                (["--undefined=drop", "--from=b", "--to=a"], "no start state has a path")):
            self.assertIn(reason, self.solve(fork, *flags)["reason"])
        self.assertIn("every transition is defined", self.solve(LINK, "--mortal")["reason"])

    def test_no_stage_runs_if_no_word_can_begin(self):
        ring = self.file("ring.csv", "from,input,to\np,a,q\nq,b,r\nr,c,p\n")
        result = self.solve(ring)
        self.assertIn("no word can begin", result["reason"])
        self.assertEqual(result["stages"], [])

    def test_a_plan_in_place_of_an_automaton_is_named(self):
        self.refused("goes with --plan", "solve", ROOT / "plans/exact.json")

    def test_an_engine_that_cannot_take_a_variant_says_so(self):
        self.refused("sz2022 cannot take --to", "solve", CERNY, "--engine=sz2022", "--to=1")
        self.refused("history, tuples can", "solve", PARTIAL, "--engine=sz2022")
        self.refused("kks2015 cannot take undefined", "solve", PARTIAL, "--engine=kks2015")
        self.refused("beam cannot take --undefined drop", "solve", PARTIAL, "--heuristic=beam",
                     "--undefined=drop")


class Verify(Case):
    def test_it_says_where_the_states_end(self):
        run = self.synchro("verify", CERNY, "--word", "1 0", code=4)
        self.assertIn("does not reset: it ends in 3 states {1, 2, 3}", run.stdout)
        run = self.synchro("verify", PARTIAL, "--word", "0,1", "--trace", code=4)
        self.assertIn("at step 2, letter 1 is undefined on state 3", run.stdout)
        self.refused("no letter '2'", "verify", CERNY, "--word", "0 2")
        self.refused("either --word or", "verify", CERNY)

    def test_many_automata(self):
        table = CERNY.read_text() + "2 2\n0 1 1 0\n"
        word = self.file("word.txt", "\ufeff1 0 0 0\r\n1 0 0 0 1\r\n")
        results = self.results("verify", "--word-file", word, stdin=table, code=4)
        self.assertEqual([(r["resets"], r["final_states"]) for r in results],
                         [(True, [0]), (False, [0, 1])])
        self.synchro("verify", "--word-file", word, "--index", 0, stdin=table)
        self.refused("no automaton #2", "verify", "--word", "", "--index", 2, stdin=table)

    def test_the_printed_word_can_be_pasted(self):
        model = self.file("m.dot", 'digraph { a -> b [label="ACK(1,2)"]; b -> b [label="ACK(1,2)"];'
                          'c -> c [label="ACK(1,2)"]; a -> a [label="time out"];'
                          'b -> c [label="time out"]; c -> a [label="time out"] }')
        lines = self.synchro("solve", model).stdout.splitlines()
        (word,) = (line[len("  word: "):] for line in lines if line.startswith("  word: "))
        self.assertIn('"time out"', word)
        self.synchro("verify", model, "--word", word)
        self.synchro("verify", model, "--word", word.replace('"', ""))
        self.synchro("verify", model, "--word", self.solve(model)["word"])

    def test_any_input_vector_of_a_class_is_a_letter(self):
        circuit = self.file("c.kiss2", ".i 2\n.o 1\n1- a a 0\n0- a b 0\n1- b a 0\n0- b a 0\n")
        for vector, code in (("10", 0), ("11", 0), ("01", 4)):
            self.synchro("verify", circuit, "--word", vector, code=code)


class Generate(Case):
    def test_a_seed_names_its_automata(self):
        flags = ("generate", "random", "--n", 300, "--seed", 1)
        first, second = self.synchro(*flags).stdout, self.synchro(*flags, "--first", 1).stdout
        self.assertEqual(self.synchro(*flags, "--count", 2).stdout, first + second)
        self.assertNotEqual(first, second)
        self.assertTrue((EXAMPLES / "random-300.txt").read_text().endswith(first))

    def test_bad_sizes(self):
        self.refused("unknown family", "generate", "other", "--n", 3)
        self.refused("past the limit", "generate", "random", "--n", 2**32 + 5)
        self.refused("at least one letter", "generate", "random", "--n", 3, "--k", 0)
        self.refused("not a whole number", "generate", "random", "--n", -3)

import random
import resource
import shutil
import signal
import subprocess
from pathlib import Path

from harness import CERNY, LINK, MIXED, PARTIAL, PATIENCE
from long_runs import CHUNKY, LongCase, answers, parse

FIXTURES = Path(__file__).resolve().parent / "fixtures"
OF_ONE_RUN = ("resumed", "stages", "devices", "layered", "checks_passed")


def lasting(results):
    return [{name: r[name] for name in r if name not in OF_ONE_RUN} for r in results]


class Checkpoints(LongCase):
    def resume(self, *arguments, **options):
        return self.results("solve", *arguments, "--checkpoint", self.saved, **options)

    def launch(self, *arguments, **options):
        return self.start("solve", *arguments, "--json", "--checkpoint", self.saved, **options)

    def left_alone(self, message, *arguments):
        before = self.content()
        self.refused(message, "solve", *arguments, "--checkpoint", self.saved)
        self.assertEqual(self.content(), before)

    def test_kills_lose_and_double_nothing(self):
        files = [self.automata("a", 120, 3), MIXED, self.automata("b", 120, 2, seed=3)]
        moments = random.Random(8)
        kills = 0
        for _ in range(8):
            threads, memory = moments.choice([1, 2, 3]), moments.choice(["64M", "1G"])
            tuning = [f"--tune=layered.{name}={moments.choice([0, 1e300])}"
                      for name in ("ladder", "ghosts")]
            tuning.append(f"--tune=layered.parts={moments.choice([1, 3])}")
            process = self.launch(*files, *CHUNKY, *tuning, f"--threads={threads}",
                                  f"--memory={memory}")
            kills += self.await_writes(process, moments.randint(1, 3))
            process.kill()
            self.assertIn(process.wait(), (0, -signal.SIGKILL))
        self.assertGreater(kills, 0)
        resumed = self.resume(*files, *CHUNKY)
        self.assertEqual(answers(resumed), answers(self.results("solve", *files)))
        self.assertTrue(resumed[0]["resumed"])

    def test_divided_cores_are_resumed_under_other_settings(self):
        automaton = self.automata("a", 150, 1)
        (expected,) = self.results("solve", automaton)
        self.resume(automaton, "--engine=sz2022", "--time-limit", 1e-6, code=3)
        self.assertTrue(self.content().startswith(b"synchro checkpoint 1\n"))
        divided = [*CHUNKY, "--tune=layered.parts=8", "--tune=layered.first-beam=3000"]
        process = self.launch(automaton, *divided, "--tune=layered.ladder=1e300", "--threads=1")
        while not self.content().startswith(b"synchro checkpoint 1.1\n"):
            self.assertTrue(self.await_writes(process, 1))
        process.kill()
        process.wait()
        (resumed,) = self.resume(automaton, "--engine=layered", "--threads=2")
        self.assertEqual(answers([resumed]), answers([expected]))
        self.assertGreater(resumed["layered"]["resumed_chunks"], 0)

    def test_results_come_again_as_they_were(self):
        for method in ([], ["--engine", "history"], ["--heuristic", "cycle"], ["--mortal"]):
            files = [PARTIAL] if method == ["--mortal"] else ["-", LINK, CERNY]
            arguments = [*files, *method, "--trace"]
            first = self.resume(*arguments, stdin=MIXED.read_text())
            again = self.resume(*arguments, stdin=MIXED.read_text())
            self.assertEqual(lasting(again), lasting(first))
            self.assertTrue(all(r["resumed"] and not r["stages"] for r in again))
            self.saved.unlink()

    def test_thousands_of_results_stay_small_and_more_may_follow(self):
        many = self.automata("many", 8, 3000)
        first = self.resume(many)
        self.assertLess(len(self.content()), 100 * len(first))
        self.assertEqual(lasting(self.resume(many, CERNY)[:-1]), lasting(first))

    def test_a_limit_is_not_the_end(self):
        hard = self.file("hard", self.hard())
        (first,) = self.resume(hard, "--time-limit", 0.5, code=3)
        for engine in ("sz2022", "history"):
            (later,) = self.resume(hard, "--engine", engine, "--time-limit", 1e-6, code=3)
            self.assertEqual((later["lower"], later["word"]), (first["lower"], first["word"]))
            self.assertGreater(later["seconds"], first["seconds"])
        self.saved.unlink()
        self.resume(CERNY, "--time-limit", 1e-9, code=3)
        self.assertEqual(self.resume(CERNY)[0]["status"], "optimal")

    def test_a_signal_saves_the_search(self):
        files = [CERNY, self.file("hard", self.hard())]
        process = self.launch(*files, "--tune=checkpoint.interval=1e9")
        self.assertTrue(self.await_writes(process, 1, since=b""))
        process.terminate()
        printed = parse(process.communicate(timeout=PATIENCE)[0])
        self.assertEqual(process.returncode, 3)
        again = self.resume(*files, "--time-limit", 1e-9, code=3)[: len(printed)]
        self.assertEqual(answers(again), answers(printed))
        self.assertTrue(all(r["resumed"] for r in again))

    def test_a_signal_saves_results_while_input_is_awaited(self):
        text = self.automata("few", 10, 20).read_text()
        process = self.launch("--format", "table", stdin=subprocess.PIPE)
        process.stdin.write(text)
        process.stdin.flush()
        printed = parse("".join(process.stdout.readline() for _ in range(20)))
        self.assertIn("in use", self.synchro("solve", "--checkpoint", self.saved, code=1).stderr)
        process.send_signal(signal.SIGINT)
        self.assertEqual(process.wait(PATIENCE), 3)
        self.assertEqual(lasting(self.resume(stdin=text)), lasting(printed))

    def test_foreign_damaged_and_newer_files_are_left_alone(self):
        self.resume(CERNY)
        self.left_alone("another input", LINK)
        self.left_alone("another input", CERNY, "--to", 1)
        self.left_alone("another input", CERNY, "--from", "0,1")
        self.left_alone("another input", CERNY, "--heuristic", "eppstein")
        good = self.content()
        for at in range(len(good)):
            flipped = good[:at] + bytes([good[at] ^ 1 << at % 8]) + good[at + 1 :]
            self.saved.write_bytes(flipped if at % 4 < 3 else good[:at])
            self.left_alone("left as it is", CERNY)
        self.saved.write_bytes(good.replace(b"checkpoint 1", b"checkpoint 2"))
        self.left_alone("newer format", CERNY)
        self.saved.write_bytes(CERNY.read_bytes())
        self.left_alone("other kind of file", CERNY)
        self.refused("not a regular file", "solve", CERNY, "--checkpoint", self.folder)
        self.synchro("solve", CERNY, "--checkpoint", self.folder / "absent" / "saved", code=1)

    def test_a_failed_write_keeps_the_earlier_checkpoint(self):
        self.resume(CERNY)
        before = self.content()

        def fill_disk():
            resource.setrlimit(resource.RLIMIT_FSIZE, (len(before), len(before)))

        run = self.synchro("solve", CERNY, LINK, "--json", "--checkpoint", self.saved, code=1,
                           preexec_fn=fill_disk)
        self.assertIn("cannot write the checkpoint", run.stderr)
        self.assertEqual(len(parse(run.stdout)), 2)
        self.assertEqual(self.content(), before)
        self.assertEqual(list(self.folder.iterdir()), [self.saved])

    def test_format_1_opens_for_ever(self):
        """Its last automaton has a doubled letter, and was stopped among its chunks."""
        automata = FIXTURES / "checkpoint-1.txt"
        expected = answers(self.results("solve", automata))
        for options in (["--threads", 1, "--memory", "48M"], ["--threads", 3]):
            shutil.copyfile(FIXTURES / "checkpoint-1.bin", self.saved)
            results = self.resume(automata, *options)
            self.assertEqual(answers(results), expected)
            self.assertTrue(all(r["resumed"] for r in results))
            self.assertGreater(results[-1]["layered"]["resumed_chunks"], 0)

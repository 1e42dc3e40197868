"""The one option parser, and the manual pages and completion made from its tables."""

import re
import shutil
import subprocess
import unittest
from pathlib import Path

from harness import CERNY, PATIENCE, ROOT, SYNCHRO, Case

BENCH = str(Path(SYNCHRO).with_name("synchro-bench"))
COMMANDS = {SYNCHRO: ["solve", "verify", "generate", "convert", "devices", "synchrowords"],
            BENCH: ["sweep", "merge"]}


def run(*command, stdin=""):
    return subprocess.run([*map(str, command)], input=stdin, capture_output=True, encoding="utf-8",
                          timeout=PATIENCE, check=True)


def flags_in_help(program, command):
    return re.findall(r"^  (?:-\w, )?(--[\w-]+)", run(program, command, "--help").stdout, re.M)


def complete(program, *words):
    name = Path(program).name
    script = run(program, "--help=bash").stdout
    script += f'COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); _{name}; echo "${{COMPREPLY[@]}}"'
    return run("bash", "-u", "-c", script, "bash", name, *words).stdout.split()


class Parser(Case):
    def test_spellings_of_a_value(self):
        expected = self.synchro("generate", "cerny", "--n", 5).stdout
        for spelling in (["--n=5"], ["-n5"], ["-n=5"], ["-n", 5], ["--n", 3, "--n", 5]):
            self.assertEqual(self.synchro("generate", *spelling, "--", "cerny").stdout, expected)

    def test_switches_may_be_bundled_before_a_value(self):
        plan = ROOT / "plans" / "exact.json"
        self.assertIn("[9, 9]", self.synchro(f"-qvf{CERNY}", "-dc", plan).stdout)
        self.refused("unknown option '-x'", "solve", "-qx")
        self.refused("--quiet takes no value", "solve", "-q=1")
        self.refused("--help takes no value but", "solve", "--help=me")

    def test_the_harness_takes_unambiguous_prefixes(self):
        self.assertEqual(run(BENCH, "--n=10", "--cou", 3, "--dry").stderr,
                         run(BENCH, "--n", 10, "--count", 3, "--dry-run").stderr)
        with self.assertRaises(subprocess.CalledProcessError) as refusal:
            run(BENCH, "--b", 3, "--dry-run")
        self.assertEqual(refusal.exception.returncode, 2)

    def test_the_harness_keeps_the_reading_of_labels_for_its_runs(self):
        out = self.folder / "out.jsonl"
        run(BENCH, CERNY, "--labels", "literal", "--out", out)
        self.assertIn('"labels":"literal"', out.read_text(encoding="utf-8"))


class Manuals(Case):
    def test_pages_and_completion_have_every_flag(self):
        for program, commands in COMMANDS.items():
            page = run(program, "--help=man").stdout.replace("\\-", "-")
            for command in commands:
                section = page.split(f".SS {command}\n")[1].split("\n.S")[0]
                flags = set(flags_in_help(program, command))
                self.assertEqual(set(re.findall(r"\\fB(--[\w-]+)", section)), flags)
                self.assertEqual(set(complete(program, command, "--")), flags)

    @unittest.skipUnless(shutil.which("groff"), "groff is not installed")
    def test_pages_are_well_formed(self):
        for program in COMMANDS:
            page = run(program, "--help=man").stdout
            self.assertEqual(run("groff", "-man", "-ww", "-z", stdin=page).stderr, "")

    def test_commands_and_values_are_completed(self):
        self.assertEqual(complete(SYNCHRO, "ver"), ["verify"])
        self.assertEqual(complete(SYNCHRO, "solve", "--engine", "la"), ["layered"])
        self.assertEqual(complete(SYNCHRO, "solve", "--labels", "=", "l"), ["literal"])
        self.assertEqual(complete(SYNCHRO, "solve", "--labels", "="), ["auto", "literal"])
        self.assertEqual(complete(SYNCHRO, "solve", "--format", "kis"), ["kiss2"])
        self.assertEqual(complete(SYNCHRO, "convert", "--to", ""), ["table", "dot", "json"])
        self.assertEqual(complete(SYNCHRO, "generate", "cer"), ["cerny"])
        self.assertEqual(complete(SYNCHRO, "-f", "in", "--cont"), ["--continue"])
        self.assertEqual(complete(BENCH, "hard", "--family", "wie"), ["wielandt"])
        self.assertEqual(complete(BENCH, "--dry"), ["--dry-run"])
        # Bash then offers files.
        self.assertEqual(complete(SYNCHRO, "solve", "--plan", ""), [])


class Tunables(Case):
    def test_every_listed_value_is_accepted_in_both_spellings(self):
        rows = [row.split() for row in self.synchro("solve", "--list-tunables").stdout.splitlines()]
        self.assertIn("history.batch", [row[0] for row in rows])
        for name, default, least, _, most, *_ in rows[1:]:
            self.assertNotIn("_", name)
            settings = [f"{name}={least}", f"{name}={most}", f"{name.replace('-', '_')}={default}"]
            self.synchro("solve", *[f"--tune={setting}" for setting in settings], "--list-tunables")

    def test_a_constant_without_effect_is_accepted_but_not_listed(self):
        run = self.synchro("solve", "--tune", "layered.core-slope=2", "--list-tunables")
        self.assertNotIn("core-slope", run.stdout)

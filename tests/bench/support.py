"""What the harness's tests share: a scratch folder, and ways to run it and read its results."""

import json
import os
import subprocess
import tempfile
import time
import unittest
from pathlib import Path

BENCH = os.environ["SYNCHRO_BENCH"]
SYNCHRO = str(Path(BENCH).with_name("synchro"))
CERNY_4 = "2 4\n1 1 2 1 3 2 0 3\n"
CERNY_5 = "2 5\n1 1 2 1 3 2 4 3 0 4\n"
TWO_SINKS = "1 2\n0 1\n"


def records(path, kind="run"):
    lines = [json.loads(line) for line in Path(path).read_text().splitlines()]
    return [record for record in lines if record["record"] == kind]


def answers(path):
    """One entry for each record, so that a doubled record shows."""
    return sorted(
        (r["source"], r["states"], r["index"], r["column"], r["status"], r.get("upper"))
        for r in records(path)
    )


def line_count(path):
    return path.read_bytes().count(b"\n") if path.exists() else 0


def children(process):
    found = []
    try:
        for task in Path(f"/proc/{process}/task").iterdir():
            found += map(int, (task / "children").read_text().split())
    except OSError:
        pass
    return found


def alive(process):
    try:
        return Path(f"/proc/{process}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


def wait_for(condition):
    deadline = time.monotonic() + 60
    while not (value := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.001)
    return value


class BenchTest(unittest.TestCase):
    def setUp(self):
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name)
        self.out = self.folder / "out.jsonl"
        # With `true` for its Python, synchro-plots returns at once from the end of each sweep.
        self.environment = {**os.environ, "TMPDIR": scratch.name, "PYTHON": "true"}

    def start(self, arguments, launcher=(), program=BENCH):
        words = arguments.split() if isinstance(arguments, str) else arguments
        process = subprocess.Popen(
            [*launcher, program, *words],
            cwd=self.folder,
            env=self.environment,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
        )
        self.addCleanup(process.__exit__, None, None, None)
        self.addCleanup(process.terminate)
        return process

    def bench(self, arguments, code=0, **how):
        """Returns all that it printed."""
        process = self.start(arguments, **how)
        printed = "".join(process.communicate(timeout=200))
        self.assertEqual(process.returncode, code, printed)
        return printed

    def wait_for_lines(self, process, lines):
        wait_for(lambda: line_count(self.out) >= lines or process.poll() is not None)
        if line_count(self.out) < lines:
            self.fail(process.communicate())

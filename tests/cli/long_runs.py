"""What the tests of checkpoints and of ranks share."""

import json
import time

from harness import PATIENCE, Case

# Short ends and a poor beam give small automata thousands of chunks and several shorter words.
CONSTANTS = {
    "layered.base": 64,
    "layered.root": 64,
    "layered.relaxed-steps": 4,
    "layered.batch": 2000,
    "layered.list": 512,
    "layered.shared": 0,
    "beam.share": 0,
    "layered.first-beam": 4,
    "checkpoint.interval": 0.01,
}
CHUNKY = ["--engine=layered", *(f"--tune={name}={value}" for name, value in CONSTANTS.items())]


def parse(output):
    return [json.loads(line) for line in output.splitlines()]


def answers(results):
    return [(r["source"], r["index"], r["status"], r["lower"], r["upper"]) for r in results]


class LongCase(Case):
    def setUp(self):
        super().setUp()
        self.saved = self.folder / "saved"

    def automata(self, name, states, count, seed=1):
        sizes = ["--n", states, "--count", count, "--seed", seed]
        return self.file(name, self.synchro("generate", "random", *sizes).stdout)

    def content(self):
        return self.saved.read_bytes() if self.saved.exists() else b""

    def await_writes(self, process, count, since=None):
        """False if the process ends before the checkpoint has changed that often."""
        deadline = time.monotonic() + PATIENCE
        before = self.content() if since is None else since
        for _ in range(count):
            while self.content() == before:
                if process.poll() is not None:
                    return False
                self.assertLess(time.monotonic(), deadline)
                time.sleep(0.002)
            before = self.content()
        return True

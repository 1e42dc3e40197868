"""A lack of memory inside the JSON parser is no syntax error."""

import json
import resource
import unittest

from harness import SANITIZED, Case

ADDRESS_SPACE = 96 << 20


def limit_address_space():
    resource.setrlimit(resource.RLIMIT_AS, (ADDRESS_SPACE, ADDRESS_SPACE))


class JsonMemory(Case):
    @unittest.skipIf(SANITIZED, "sanitizers reserve more address space than the limit")
    def test_a_failed_allocation_is_named(self):
        path = self.file("large.json", json.dumps({"targets": [[0] * 2000] * 1000}))
        run = self.synchro("solve", path, "--memory", "4G", code=1, preexec_fn=limit_address_space)
        self.assertIn("memory", run.stderr)
        self.assertNotIn("syntax", run.stderr)

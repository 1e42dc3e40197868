"""`python -m synchro` is the command `synchro`."""

from ._commands import synchro

synchro()

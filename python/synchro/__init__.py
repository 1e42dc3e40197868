"""Shortest reset words of finite automata.

>>> result = solve([[1, 0], [2, 1], [3, 2], [0, 0]])
>>> result.status, result.length
('optimal', 9)
"""

from ._automaton import Automaton
from ._c import version as _version
from ._census import Census, census
from ._convert import as_automaton
from ._devices import devices
from ._errors import (
    DeviceError,
    Error,
    InputError,
    InternalError,
    OutOfMemoryError,
    UsageError,
    WriteError,
)
from ._generate import generate
from ._many import solve_many
from ._progress import CensusProgress, Progress
from ._reader import Reader, read
from ._result import Result
from ._solve import solve
from ._verify import Verdict, verify

__version__: str = _version().decode()

__all__ = [
    "Automaton",
    "Census",
    "CensusProgress",
    "DeviceError",
    "Error",
    "InputError",
    "InternalError",
    "OutOfMemoryError",
    "Progress",
    "Reader",
    "Result",
    "UsageError",
    "Verdict",
    "WriteError",
    "as_automaton",
    "census",
    "devices",
    "generate",
    "read",
    "solve",
    "solve_many",
    "verify",
]

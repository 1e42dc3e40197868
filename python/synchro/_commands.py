"""The entry points of the commands that the wheel holds."""

import os
import signal
import sys
from typing import NoReturn

from ._c import installed_file


def _become(name: str) -> NoReturn:
    # Python ignores these, and the command would inherit that.
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    signal.signal(signal.SIGXFSZ, signal.SIG_DFL)
    # synchro-plots tries this Python first.
    os.environ.setdefault("PYTHON", sys.executable)
    path = installed_file(f"bin/{name}")
    os.execv(path, [path, *sys.argv[1:]])


def synchro() -> NoReturn:
    _become("synchro")


def synchro_bench() -> NoReturn:
    _become("synchro-bench")


def synchro_plots() -> NoReturn:
    _become("synchro-plots")

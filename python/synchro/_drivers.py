"""Keeps a forked child away from OpenCL drivers whose threads stayed behind: it would hang."""

from __future__ import annotations

import ctypes
import os

from ._errors import DeviceError
from ._options import Settings

_are_inherited = False


def _look_for_drivers() -> None:
    global _are_inherited
    try:
        ctypes.CDLL("libOpenCL.so.1", mode=os.RTLD_NOLOAD)
    except OSError:
        return
    _are_inherited = True


def usable_settings(settings: Settings) -> Settings:
    """CUDA needs no guard, since it refuses such a child itself."""
    if not _are_inherited:
        return settings
    values = dict(settings)
    backend = values.get(b"backend", b"auto")
    if backend == b"opencl" or (backend == b"auto" and b"device" in values):
        raise DeviceError("OpenCL was loaded before this process was forked; start it with spawn")
    if backend != b"auto":
        return settings
    return (*(setting for setting in settings if setting[0] != b"backend"), (b"backend", b"cpu"))


os.register_at_fork(after_in_child=_look_for_drivers)

"""The CPUs and GPUs."""

from __future__ import annotations

import json
from collections.abc import Iterable
from typing import Any

from . import _c
from ._errors import failure
from ._options import device_list, text


def devices(
    *, backend: str | None = None, device: str | int | Iterable[str | int] | None = None
) -> dict[str, Any]:
    """What `solve` would use with these options, and why not the rest: `synchro devices --json`."""
    backend_name = None if backend is None else text("backend", backend)
    selection = None if device is None else device_list("device", device)
    error = _c.Error()
    report = _c.devices_json(backend_name, selection, error)
    if not report:
        raise failure(error)
    fields: dict[str, Any] = json.loads(_c.decode(_c.take_bytes(report)))
    return fields

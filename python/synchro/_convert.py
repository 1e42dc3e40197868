"""Tells what kind of automaton the caller has given."""

from __future__ import annotations

import os
from collections.abc import Mapping
from functools import lru_cache
from typing import Any

from ._automaton import Automaton
from ._errors import InputError, UsageError
from ._libraries import from_aalpy, from_automata_lib, from_fado, from_networkx
from ._reader import Reader, read
from ._tables import from_numpy, from_rows
from ._transitions import from_mapping

READING_OPTIONS = ("format", "labels", "edge_label")


@lru_cache(maxsize=64)
def _ancestry(kind: type) -> frozenset[str]:
    """Each base class, as "package.Class"."""
    return frozenset(f"{base.__module__.split('.')[0]}.{base.__name__}" for base in kind.__mro__)


def _only_one(reader: Reader) -> Automaton:
    with reader:
        automaton = next(reader, None)
        if automaton is None:
            raise UsageError(f"{reader.path} has been read to its end")
        if next(reader, None) is not None:
            raise InputError(f"{reader.path} holds several automata: use solve_many or read")
    return automaton


def _from_library(source: Any, edge_label: str | None) -> Automaton:
    ancestry = _ancestry(source.__class__)
    if "numpy.ndarray" in ancestry:
        return from_numpy(source)
    if "networkx.Graph" in ancestry:
        return from_networkx(source, edge_label)
    if "aalpy.DeterministicAutomaton" in ancestry:
        return from_aalpy(source)
    if ancestry & {"automata.DFA", "automata.NFA"}:
        return from_automata_lib(source, is_nfa="automata.NFA" in ancestry)
    if ancestry & {"FAdo.DFA", "FAdo.NFA"}:
        return from_fado(source, is_nfa="FAdo.NFA" in ancestry)
    name = type(source).__name__
    if "aalpy.Automaton" in ancestry:
        raise InputError(f"AALpy's {name} is not a deterministic finite automaton")
    raise TypeError(
        f"cannot take a {name} for an automaton: give a list of rows, a numpy array, a dict of "
        "dicts, a path, or an object of AALpy, automata-lib, FAdo or networkx"
    )


def as_automaton(
    source: object,
    *,
    format: str | None = None,
    labels: str | None = None,
    edge_label: str | None = None,
) -> Automaton:
    """Converts anything that `solve` takes, for use in several calls.

    `format` and `labels` are for a path. `edge_label` names the attribute that holds the letter of
    an edge of networkx.
    """
    if isinstance(source, (list, tuple)):
        if source and isinstance(source[0], dict):
            return from_mapping(dict(enumerate(source)))
        return from_rows(source)
    if isinstance(source, Automaton):
        return source
    if isinstance(source, (dict, Mapping)):
        return from_mapping(source)
    if isinstance(source, (str, os.PathLike)):
        return _only_one(read(source, format=format, labels=labels))
    if isinstance(source, Reader):
        return _only_one(source)
    return _from_library(source, edge_label)

"""Random automata, and those of known series."""

from __future__ import annotations

from collections.abc import Iterator
from typing import overload

from . import _c
from ._automaton import Automaton, adopt
from ._errors import UsageError, failure
from ._options import text, unsigned


@overload
def generate(
    family: str, n: int, k: int | None = ..., *, seed: int = ..., first: int = ...
) -> Automaton: ...


@overload
def generate(
    family: str, n: int, k: int | None = ..., *, count: int, seed: int = ..., first: int = ...
) -> Iterator[Automaton]: ...


def generate(
    family: str,
    n: int,
    k: int | None = None,
    *,
    count: int | None = None,
    seed: int = 0,
    first: int = 0,
) -> Automaton | Iterator[Automaton]:
    """An automaton with n states and k letters, or with `count` an iterator over that many.

    They are those of `synchro generate`, whose help lists the families: "random", "cerny", ...
    `first` is the index of the first one in the seed's series.
    """
    if k == 0:
        raise UsageError("an automaton needs at least one letter")
    letters = 0 if k is None else unsigned("k", k, 32)
    series = (text("family", family), unsigned("n", n, 32), letters, unsigned("seed", seed, 64))

    def make(index: int) -> Automaton:
        error = _c.Error()
        handle = _c.automaton_generate(*series, unsigned("first", index, 64), error)
        if not handle:
            raise failure(error)
        return adopt(handle)

    if count is None:
        return make(first)
    return map(make, range(first, first + unsigned("count", count, 64)))

"""Replays a word."""

from __future__ import annotations

from array import array
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from . import _c
from ._automaton import Automaton
from ._convert import as_automaton
from ._errors import UsageError, failure
from ._labels import Finder
from ._options import VERIFY_OPTIONS, Request, Settings, VerifyOptions
from ._result import Variant, draw

if TYPE_CHECKING:
    from typing_extensions import Unpack


@dataclass(frozen=True)
class Verdict:
    """What `verify` returns. It is true if the word resets, and a notebook shows it as a picture.

    If a careful word meets an undefined transition, `applied` counts the letters before that one,
    and `undefined_on` is the state. `final_states` are where the start states are at that point,
    or else at the end.
    """

    resets: bool
    final_states: list[Any]
    applied: int
    undefined_on: Any
    _replay: tuple[Automaton, Settings, list[int]] = field(repr=False, compare=False)

    def __bool__(self) -> bool:
        return self.resets

    def svg(self) -> str:
        return draw(*self._replay, lower=0)

    def _repr_svg_(self) -> str:
        return self.svg()


def _places_of(automaton: Automaton, word: Iterable[object]) -> list[int]:
    letters = automaton.letters
    if isinstance(word, str) and not all(isinstance(a, str) and len(a) == 1 for a in letters):
        raise TypeError("give the word as a list, since not every letter is one character")
    if isinstance(word, (set, frozenset)) or not isinstance(word, Iterable):
        raise TypeError(f"the word must be a sequence of letters, not {word!r}")
    finder = Finder(letters)
    places = []
    for step, letter in enumerate(word, 1):
        found = finder.find(letter)
        if len(found) != 1:
            raise UsageError(f"step {step}: no letter {letter!r}; the first one is {letters[0]!r}")
        places += found
    return places


def verify(automaton: object, word: Iterable[Any], **options: Unpack[VerifyOptions]) -> Verdict:
    """Replays a word of the caller's own letters, and says where the states end up.

    It takes the automata of `solve`, and its options for variants and for reading.
    """
    request = Request(options, VERIFY_OPTIONS)
    converted = as_automaton(automaton, **request.reading)
    settings = request.settings_for(converted)
    places = _places_of(converted, word)
    variant = Variant(settings)
    error = _c.Error()
    letters = array("I", places).tobytes()
    handle = _c.verify(variant.handle, converted._handle, letters, len(places), error)
    if not handle:
        raise failure(error)
    try:
        verdict = _c.Verdict.from_address(handle)
        states = converted.states
        is_blocked = verdict.undefined_on != _c.UNDEFINED
        return Verdict(
            resets=bool(verdict.resets),
            final_states=[states[place] for place in verdict.states[: verdict.state_count]],
            applied=verdict.applied,
            undefined_on=states[verdict.undefined_on] if is_blocked else None,
            _replay=(converted, settings, places),
        )
    finally:
        _c.verdict_free(handle)

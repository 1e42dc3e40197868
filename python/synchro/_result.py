"""The answer for one automaton."""

from __future__ import annotations

import json
from array import array
from collections.abc import Sequence
from functools import partial
from typing import Any, Literal

from . import _c
from ._automaton import Automaton
from ._errors import OutOfMemoryError, failure, message
from ._options import Settings, apply
from ._progress import Progress, bound

Status = Literal["optimal", "bounded", "not_synchronizing"]

_STATUSES: tuple[Status, ...] = ("optimal", "bounded", "not_synchronizing")
_VARIANT_OPTIONS = (b"from", b"to", b"undefined", b"mortal")
_MOST_SHOWN_LETTERS = 100


class Variant(_c.Owner):
    """A solver that only tells a replay which variant is meant."""

    def __init__(self, settings: Settings) -> None:
        error = _c.Error()
        self.handle = _c.solver_new(error)
        if not self.handle:
            raise failure(error)
        self._release = partial(_c.solver_free, self.handle)
        variant = [setting for setting in settings if setting[0] in _VARIANT_OPTIONS]
        apply(_c.solver_set, self.handle, variant)


def draw(automaton: Automaton, settings: Settings, word: Sequence[int] | None, lower: int) -> str:
    variant = Variant(settings)
    length = _c.NO_WORD if word is None else len(word)
    letters = array("I", word or ()).tobytes()
    error = _c.Error()
    text = _c.word_svg(variant.handle, automaton._handle, letters, length, lower, error)
    if not text:
        raise failure(error)
    return _c.take_bytes(text).decode()


class Result(_c.Owner):
    """What `solve` returns. It can be pickled, and a notebook shows it as a picture.

    status       "optimal", "bounded" (a heuristic or a limit) or "not_synchronizing"
    word         the caller's own letters, replayed; None if no word is known
    length       of that word
    final_state  the caller's own state in which it ends; None without a word, or for a mortal one
    lower, upper proved bounds on the shortest length; None where there is none
    seconds      the wall time of the search
    automaton    what was solved
    """

    # The rest of the library's result is read only on demand, which spares small calls the time.
    _details: dict[str, Any] | None = None

    def __init__(self, handle: int, automaton: Automaton, settings: Settings, index: int) -> None:
        self._release = partial(_c.result_free, handle)
        self._handle = handle
        self._settings = settings
        self._index = index
        result = _c.Result.from_address(handle)
        self.automaton = automaton
        self.status: Status = _STATUSES[result.status]
        self.lower: int | None = bound(result.lower)
        self.upper: int | None = bound(result.upper)
        self.length: int | None = self.upper
        self.seconds: float = result.seconds
        self._places: list[int] | None = None
        self.word: list[Any] | None = None
        self.final_state: Any = None
        if self.upper is None:
            return
        places = self._places = result.word[: self.upper]
        letters = automaton.letters
        self.word = places[:] if type(letters) is range else [letters[place] for place in places]
        final_state = _c.result_final_state(handle)
        if final_state != _c.UNDEFINED:
            self.final_state = automaton.states[final_state]

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_details": self.details, "_handle": 0}

    @property
    def details(self) -> dict[str, Any]:
        """All that `synchro solve --json` prints, such as the stages and the peak memory."""
        if self._details is None:
            text = _c.result_json(self._handle, None, self._index)
            if not text:
                raise OutOfMemoryError("out of memory for the result")
            details: dict[str, Any] = json.loads(_c.take_bytes(text))
            self._details = details
        return self._details

    @property
    def limit(self) -> str | None:
        """What ended the search early: "time", "memory" or "cancelled"."""
        return self.details.get("limit")

    @property
    def reason(self) -> str | None:
        """Why there is no word."""
        return self.details.get("reason")

    @property
    def notes(self) -> tuple[str, ...]:
        """What may make the answer useless."""
        notes = (message(note.encode()) for note in self.details.get("notes", ()))
        return tuple(dict.fromkeys((*self.automaton.notes, *notes)))

    @property
    def engine(self) -> str:
        return str(self.details["engine"])

    @property
    def backend(self) -> str:
        return str(self.details["backend"])

    def svg(self) -> str:
        """The states merging letter by letter, as `synchro solve --svg` draws them."""
        lower = _c.NO_WORD if self.lower is None else self.lower
        return draw(self.automaton, self._settings, self._places, lower)

    def _repr_svg_(self) -> str:
        return self.svg()

    def __repr__(self) -> str:
        parts = [f"status={self.status!r}"]
        if self.status == "bounded":
            parts += [f"lower={self.lower}", f"upper={self.upper}"]
        if self.word is not None:
            shown = [repr(letter) for letter in self.word[:_MOST_SHOWN_LETTERS]]
            if len(shown) < len(self.word):
                shown.append("...")
            parts += [f"length={self.length}", f"word=[{', '.join(shown)}]"]
        for name in ("limit", "reason", "notes"):
            if getattr(self, name):
                parts.append(f"{name}={getattr(self, name)!r}")
        return f"Result({', '.join(parts)})"


def last_progress(result: Result) -> Progress:
    share = None if result.limit else 1.0
    return Progress(result.engine, result.lower, result.upper, share, result.seconds, 0)

"""synchro/synchro.h for ctypes, without the prefix `synchro_`. Handles are plain addresses."""

from __future__ import annotations

import ctypes
import os
import sys
from collections.abc import Callable
from ctypes import (
    CFUNCTYPE,
    POINTER,
    Structure,
    c_char,
    c_char_p,
    c_double,
    c_int,
    c_int32,
    c_size_t,
    c_uint,
    c_uint32,
    c_uint64,
    c_void_p,
)
from operator import attrgetter
from typing import Any

UNDEFINED = -1
NO_WORD = 2**64 - 1
TARGET_BYTES = 4


class Error(Structure):
    _fields_ = [("code", c_int), ("message", c_char * 1024)]


class Progress(Structure):
    _fields_ = [
        ("stage", c_char_p),
        ("lower", c_uint64),
        ("upper", c_uint64),
        ("share", c_double),
        ("seconds", c_double),
        ("memory", c_size_t),
        ("warning", c_char_p),
    ]


class Result(Structure):
    """Its first fields."""

    _fields_ = [
        ("status", c_int),
        ("lower", c_uint64),
        ("upper", c_uint64),
        ("word", POINTER(c_uint32)),
        ("limit", c_char_p),
        ("reason", c_char_p),
        ("engine", c_char_p),
        ("backend", c_char_p),
        ("threads", c_uint),
        ("seconds", c_double),
    ]


class Verdict(Structure):
    _fields_ = [
        ("resets", c_int),
        ("applied", c_uint64),
        ("states", POINTER(c_uint32)),
        ("state_count", c_uint32),
        ("undefined_on", c_int32),
    ]


class CensusProgress(Structure):
    _fields_ = [
        ("automata", c_uint64),
        ("share", c_double),
        ("seconds", c_double),
        ("seconds_left", c_double),
        ("warning", c_char_p),
    ]


class CensusResult(Structure):
    _fields_ = [
        ("states", c_uint32),
        ("letters", c_uint32),
        ("automata", c_uint64),
        ("synchronizing", c_uint64),
        ("thresholds", POINTER(c_uint64)),
        ("threshold_count", c_size_t),
        ("limit", c_char_p),
        ("share", c_double),
        ("seconds", c_double),
    ]


# For both kinds of progress, which come as addresses.
Callback = CFUNCTYPE(c_int, c_void_p, c_void_p)
Visitor = CFUNCTYPE(c_int, c_void_p, c_uint64, c_void_p)


class Owner:
    """Calls `_release` when it is collected.

    That must be a function in C, such as a partial of one. Ctrl-C would be lost if it arrived in a
    finalizer that is written in Python.
    """

    __slots__ = ("_release",)
    _release: Callable[[], object]
    __del__ = property(attrgetter("_release"))


def installed_file(name: str) -> str:
    """An editable install spreads the package over two folders."""
    for folder in sys.modules["synchro"].__path__:
        path: str = os.path.join(folder, name)
        if os.path.exists(path):
            return path
    raise ImportError(f"synchro has no {name}: build the package with `pip install .`")


_path = installed_file("libsynchro.so")
# A call that may take long releases the GIL. The others keep it, since getting it back from a busy
# thread takes milliseconds.
_long = ctypes.CDLL(_path)
_brief = ctypes.PyDLL(_path)


def _declare(library: ctypes.CDLL, name: str, result: Any, *arguments: Any) -> Any:
    function = library[f"synchro_{name}"]
    function.restype = result
    function.argtypes = arguments
    return function


_handle = c_void_p
_error = POINTER(Error)
_option = (_handle, c_char_p, c_char_p, _error)
_word = (_handle, _handle, c_char_p, c_uint64)

version = _declare(_brief, "version", c_char_p)

automaton_new = _declare(_brief, "automaton_new", _handle, c_uint32, c_uint32, c_char_p, _error)
automaton_generate = _declare(
    _long, "automaton_generate", _handle, c_char_p, c_uint32, c_uint32, c_uint64, c_uint64, _error
)
automaton_free = _declare(_brief, "automaton_free", None, _handle)
automaton_states = _declare(_brief, "automaton_states", c_uint32, _handle)
automaton_letters = _declare(_brief, "automaton_letters", c_uint32, _handle)
automaton_targets = _declare(_brief, "automaton_targets", c_void_p, _handle)
automaton_set_names = _declare(
    _brief, "automaton_set_names", c_int, _handle, c_void_p, c_void_p, _error
)
automaton_note = _declare(_brief, "automaton_note", c_char_p, _handle, c_size_t)
state_name = _declare(_brief, "state_name", c_char_p, _handle, c_uint32)
letter_name = _declare(_brief, "letter_name", c_char_p, _handle, c_uint32)

reader_open = _declare(_long, "reader_open", _handle, c_char_p, c_char_p, _error)
reader_set = _declare(_brief, "reader_set", c_int, *_option)
reader_next = _declare(_long, "reader_next", c_int, _handle, POINTER(_handle), _error)
reader_cancel = _declare(_brief, "reader_cancel", None, _handle)
reader_close = _declare(_brief, "reader_close", None, _handle)

solver_new = _declare(_brief, "solver_new", _handle, _error)
solver_set = _declare(_brief, "solver_set", c_int, *_option)
solver_on_progress = _declare(_brief, "solver_on_progress", None, _handle, c_void_p, c_void_p)
solver_save = _declare(_long, "solver_save", c_int, _handle, _error)
solver_free = _declare(_long, "solver_free", None, _handle)
solve = _declare(_long, "solve", _handle, _handle, _handle, _error)

result_json = _declare(_brief, "result_json", c_void_p, _handle, c_char_p, c_uint64)
result_final_state = _declare(_brief, "result_final_state", c_int32, _handle)
result_free = _declare(_brief, "result_free", None, _handle)

verify = _declare(_long, "verify", _handle, *_word, _error)
verdict_free = _declare(_brief, "verdict_free", None, _handle)
word_svg = _declare(_long, "word_svg", c_void_p, *_word, c_uint64, _error)
devices_json = _declare(_long, "devices_json", c_void_p, c_char_p, c_char_p, _error)

batch_new = _declare(_long, "batch_new", _handle, _handle, _error)
batch_has_room = _declare(_brief, "batch_has_room", c_int, _handle)
batch_submit = _declare(_brief, "batch_submit", c_int, _handle, _handle, _error)
batch_is_ready = _declare(_brief, "batch_is_ready", c_int, _handle)
batch_next = _declare(_long, "batch_next", _handle, _handle, _error)
batch_free = _declare(_long, "batch_free", None, _handle)

census_new = _declare(_brief, "census_new", _handle, c_uint32, c_uint32, _error)
census_set = _declare(_brief, "census_set", c_int, *_option)
census_on_progress = _declare(_brief, "census_on_progress", None, _handle, c_void_p, c_void_p)
census_on_automaton = _declare(_brief, "census_on_automaton", None, _handle, c_void_p, c_void_p)
census_run = _declare(_long, "census_run", _handle, _handle, _error)
census_free = _declare(_brief, "census_free", None, _handle)
census_result_free = _declare(_brief, "census_result_free", None, _handle)

# The process's own free(), which is the one that goes with the library's malloc().
_free = ctypes.pythonapi["free"]
_free.restype = None
_free.argtypes = (c_void_p,)


def take_bytes(address: int) -> bytes:
    """Copies a string that the library has allocated, and frees it."""
    text = ctypes.string_at(address)
    _free(address)
    return text


def decode(text: bytes) -> str:
    return text.decode("utf-8", "replace")

"""Answers, options and errors."""

import json
import pickle
import subprocess
import sys
from pathlib import Path

import pytest
import synchro
from oracle import CERNY, as_machine, random_machine, replay, threshold

EXAMPLES = Path(__file__).resolve().parents[2] / "datasets/examples"
# Names that the library's lists could take for numbers, for several items or for escapes.
AWKWARD = ["#1", "0", 'a "b", c', "\\x41", "A", (0, 1), frozenset({2, 3}), 5, "", "\0\udc80é"]


def command(*arguments):
    line = [sys.executable, "-m", "synchro", *map(str, arguments)]
    return subprocess.run(line, check=True, capture_output=True, text=True).stdout


def test_the_fixed_interface():
    result = synchro.solve(CERNY, time_limit=10)
    assert (result.status, result.length) == ("optimal", 9)
    assert result.word == [1, 0, 0, 0, 1, 0, 0, 0, 1]
    assert (result.lower, result.upper, result.final_state) == (9, 9, 0)
    assert result.details["word"] == result.word


@pytest.mark.parametrize("mode", ["careful", "stay", "drop", "mortal"])
def test_variants_agree_with_a_plain_search(mode):
    lengths = set()
    for seed in range(150):
        machine = random_machine(seed, AWKWARD, ["x", 7, ("y", 1)], gaps=0.07)
        options = {"mortal": True} if mode == "mortal" else {"undefined": mode}
        if seed % 2:
            options["from_"] = [AWKWARD[(seed + step) % 10] for step in (0, 3, 4)]
        if seed % 3 == 0 and mode != "mortal":
            options["to"] = AWKWARD[seed % 10]
        result = synchro.solve(machine, **options)
        assert result.length == threshold(machine, **options)
        lengths.add(result.length)
        if result.word is None:
            assert result.status == "not_synchronizing" and result.reason
            continue
        ends = replay(machine, result.word, options.get("from_"), options.get("undefined", "drop"))
        assert ends == (set() if mode == "mortal" else {result.final_state})
        assert synchro.verify(machine, result.word, **options)
        if result.word:
            assert not synchro.verify(machine, result.word[:-1], **options)
    assert len(lengths) > 4


def test_options_do_not_outlast_their_call():
    assert synchro.solve(CERNY, from_=[0, 1], to=2).length == threshold(
        as_machine(CERNY), [0, 1], 2
    )
    assert synchro.solve(CERNY, heuristic="beam", beam_size=2, memory=1 << 26).engine == "beam"
    assert synchro.solve(CERNY, engine="history", threads=1).details["threads"] == 1
    with pytest.raises(synchro.UsageError):
        synchro.solve(CERNY, to=1, engine="none of them")
    assert synchro.solve(CERNY, mortal=True).status == "not_synchronizing"
    assert synchro.solve(CERNY, engine=None).length == 9


def test_plans_tuning_and_checkpoints(tmp_path):
    automaton = synchro.generate("random", 40)
    length = synchro.solve(automaton).length
    assert synchro.solve(automaton, plan=EXAMPLES.parents[1] / "plans/exact.json").length == length
    assert synchro.solve(automaton, tune={"devices.start-after": 9}).length == length
    for resumed in (None, True):
        result = synchro.solve(automaton, checkpoint=tmp_path / "saved")
        assert (result.length, result.details.get("resumed")) == (length, resumed)


def test_a_limit_gives_bounds():
    automaton = synchro.generate("random", 900)
    result = synchro.solve(automaton, time_limit=0.2)
    assert (result.status, result.limit) == ("bounded", "time")
    assert result.word is None or synchro.verify(automaton, result.word)


def test_one_state_needs_no_letter():
    result = synchro.solve({"only": {"a": "only"}})
    assert (result.word, result.length, result.final_state) == ([], 0, "only")


@pytest.mark.parametrize(
    "options, kind, text",
    [
        ({"timelimit": 1}, TypeError, "unknown option 'timelimit'"),
        ({"time_limit": "1"}, TypeError, "must be a number"),
        ({"time_limit": -1}, synchro.UsageError, "`time_limit`: '-1.0' is not"),
        ({"threads": True}, TypeError, "must be an integer"),
        ({"mortal": "false"}, TypeError, "True or False"),
        ({"mortal": True, "to": 0}, synchro.UsageError, "cannot go with `to`"),
        ({"engine": "auto\0x"}, synchro.UsageError, "NUL"),
        ({"from_": "01"}, TypeError, "a collection of states"),
        ({"from_": []}, synchro.UsageError, "`from_` names no state"),
        ({"to": 4}, synchro.UsageError, "no state 4"),
        ({"to": True}, synchro.UsageError, "no state True"),
        ({"to": "1"}, synchro.UsageError, "no state '1'"),
        ({"progress": 1}, TypeError, "a function or a tqdm bar"),
        ({"device": "no such thing"}, synchro.DeviceError, "no such thing"),
    ],
)
def test_bad_options(options, kind, text):
    with pytest.raises(kind, match=text):
        synchro.solve(CERNY, **options)


def test_a_tuple_that_is_a_state_is_no_set_of_states():
    machine = {0: {"a": 1}, 1: {"a": (0, 1)}, (0, 1): {"a": (0, 1)}}
    with pytest.raises(synchro.UsageError, match="is itself a state"):
        synchro.solve(machine, from_=(0, 1))


def test_verify_says_where_the_states_are():
    machine = {"p": {"a": "q", "b": "p"}, "q": {"a": "q"}}
    blocked = synchro.verify(machine, "ba")
    assert (blocked.resets, blocked.applied, blocked.undefined_on) == (False, 0, "q")
    assert synchro.verify(machine, "ba", undefined="stay").final_states == ["q"]
    assert synchro.verify(CERNY, [1]).final_states == [0, 1, 2]
    with pytest.raises(synchro.UsageError, match="step 2: no letter 2"):
        synchro.verify(CERNY, [1, 2])
    with pytest.raises(TypeError, match="as a list"):
        synchro.verify(CERNY, "1 0")


def test_files(tmp_path):
    result = synchro.solve(EXAMPLES / "link.dot")
    assert (result.word, result.final_state) == (["ack", "close", "timeout"], "idle")
    assert synchro.solve(str(EXAMPLES / "link.dot"), to="open").final_state == "open"
    with pytest.raises(synchro.InputError, match="several automata"):
        synchro.solve(EXAMPLES / "mixed.txt")
    with pytest.raises(FileNotFoundError):
        synchro.read(tmp_path / "missing")
    path = tmp_path / "torn.txt"
    path.write_text("1 2\n1 1\n1 2\n1 7\n")
    reader = synchro.read(path, format="table")
    assert next(reader).rows() == [[1], [1]]
    with pytest.raises(synchro.InputError, match="torn.txt:4"):
        next(reader)


def test_labels_and_notes_survive_pickling(tmp_path):
    path = tmp_path / "lists.dot"
    path.write_text('digraph { p -> q [label="a,b"]; q -> q [label="a"]; q -> p [label="b"] }')
    automaton = pickle.loads(pickle.dumps(synchro.as_automaton(path)))
    result = pickle.loads(pickle.dumps(synchro.solve(automaton)))
    assert result.word == ["a"]
    assert result.notes == synchro.solve(path).notes != ()
    assert result.svg() == synchro.solve(path).svg()
    assert synchro.solve(path, labels="literal").status == "not_synchronizing"


def test_generate_agrees_with_the_command(tmp_path):
    path = tmp_path / "random.txt"
    path.write_text(command("generate", "random", "--n", 9, "--k", 3, "--seed", 5, "--count", 4))
    made = [automaton.rows() for automaton in synchro.generate("random", 9, 3, seed=5, count=4)]
    assert made == [automaton.rows() for automaton in synchro.read(path)]
    assert made[2] == synchro.generate("random", 9, 3, seed=5, first=2).rows()
    with pytest.raises(synchro.UsageError, match="out of range"):
        synchro.generate("random", 2**32 + 4)


def test_census():
    totals = synchro.census(3, min_length=4)
    assert (totals.automata, totals.synchronizing) == (74, 51)
    assert totals.thresholds == {1: 15, 2: 30, 3: 4, 4: 2}
    assert [(threshold(as_machine(a.rows())), t) for a, t in totals.listed] == [(4, 4), (4, 4)]
    assert sum(synchro.census(3, shard=(i, 2)).automata for i in range(2)) == 74


def test_devices_agree_with_the_command():
    printed = json.loads(command("devices", "--json", "--backend", "cpu"))
    assert synchro.devices(backend="cpu") == printed
    assert printed["version"] == synchro.__version__

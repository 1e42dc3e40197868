"""solve_many."""

import io
import itertools

import pytest
import synchro
import tqdm
from oracle import CERNY, random_machine, threshold


@pytest.mark.parametrize("threads", [1, 3])
def test_results_keep_their_order(threads):
    automata = [synchro.generate("random", 5 + seed % 50, seed=seed) for seed in range(1500)]
    results = list(synchro.solve_many(automata, threads=threads))
    assert [result.automaton for result in results] == automata
    assert [result.length for result in results] == [synchro.solve(a).length for a in automata]


def test_a_target_is_found_in_each_automaton():
    machines = [random_machine(seed, [0, 1, 2, 3, 4], "ab") for seed in range(60)]
    results = synchro.solve_many([*machines, CERNY, *machines], to=2, from_=iter([0, 1, 3]))
    wanted = [threshold(machine, [0, 1, 3], 2) for machine in machines]
    alone = synchro.solve(CERNY, to=2, from_=[0, 1, 3]).length
    assert [result.length for result in results] == [*wanted, alone, *wanted]


def test_results_come_before_the_error_of_a_later_automaton():
    results = synchro.solve_many([CERNY] * 5 + [[[1]], CERNY])
    assert [result.length for result in itertools.islice(results, 5)] == [9] * 5
    with pytest.raises(synchro.InputError, match="automaton 5: state 0, letter 0"):
        next(results)


def test_an_endless_source_may_be_left():
    endless = (synchro.generate("random", 30, seed=seed) for seed in itertools.count())
    results = synchro.solve_many(endless, threads=2)
    for result in itertools.islice(results, 50):
        assert result.length == synchro.solve(result.automaton).length
    results.close()
    assert synchro.solve(CERNY).length == 9


def test_a_file_with_a_bar(tmp_path):
    path = tmp_path / "many.txt"
    path.write_text("2 4\n1 0 2 1 3 2 0 0\n1 2\n1 0\n" * 300)
    with tqdm.tqdm(file=io.StringIO()) as bar:
        assert [result.length for result in synchro.solve_many(path, progress=bar)] == [
            9,
            None,
        ] * 300
        assert bar.n == 600

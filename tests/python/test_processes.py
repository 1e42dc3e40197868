"""Ctrl-C, progress, threads and fork. No search here could end by itself."""

import io
import multiprocessing
import os
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
import synchro
import tqdm
from oracle import CERNY

HARD = synchro.generate("random", 1000)
PATIENCE = 120


@pytest.fixture(autouse=True)
def heed_ctrl_c():
    """A shell starts a background job with SIGINT ignored."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


def interrupt_once_bounded(progress):
    if progress.upper is not None:
        os.kill(os.getpid(), signal.SIGINT)


def test_ctrl_c_brings_the_bounds():
    with pytest.raises(KeyboardInterrupt) as caught:
        synchro.solve(HARD, progress=interrupt_once_bounded, time_limit=PATIENCE)
    result = caught.value.result
    assert (result.status, result.limit) == ("bounded", "cancelled")
    assert 0 < result.lower < result.upper
    assert synchro.verify(HARD, result.word)
    assert synchro.solve(synchro.generate("cerny", 30)).length == 29**2


def test_ctrl_c_among_many():
    results = synchro.solve_many(
        [CERNY, HARD, HARD], progress=interrupt_once_bounded, time_limit=PATIENCE
    )
    assert next(results).length == 9
    with pytest.raises(KeyboardInterrupt) as caught:
        next(results)
    assert caught.value.result.limit == "cancelled"


def test_ctrl_c_in_a_census():
    with pytest.raises(KeyboardInterrupt) as caught:
        synchro.census(9, progress=lambda _: os.kill(os.getpid(), signal.SIGINT))
    assert caught.value.result.limit == "cancelled"


def test_ctrl_c_while_a_pipe_is_silent():
    source, sink = os.pipe()
    reader = synchro.read(f"/proc/self/fd/{source}")
    with pytest.raises(KeyboardInterrupt):
        threading.Timer(0.1, os.kill, (os.getpid(), signal.SIGINT)).start()
        next(reader)
    os.close(source)
    os.close(sink)


def test_progress_runs_beside_the_search_and_its_exception_ends_it():
    threads = []

    def report(progress):
        threads.append(threading.current_thread())
        if len(threads) == 3:
            raise LookupError(progress)

    with pytest.raises(LookupError) as caught:
        synchro.solve(HARD, progress=report, time_limit=PATIENCE)
    assert caught.value.result.limit == "cancelled"
    assert threads == [threading.current_thread()] * 3


def test_a_bar_ends_full():
    with tqdm.tqdm(file=io.StringIO()) as bar:
        synchro.solve(CERNY, progress=bar)
        assert (bar.n, bar.total) == (100, 100)
        assert "9 to 9 letters" in bar.postfix


def solve_random(seed):
    return synchro.solve(synchro.generate("random", 10 + seed % 2 * 120, seed=seed), threads=2)


def test_threads_and_forked_processes_agree():
    lengths = [solve_random(seed).length for seed in range(12)]
    with multiprocessing.get_context("fork").Pool(2) as pool:
        results = pool.map_async(solve_random, range(12)).get(PATIENCE)
    assert [result.length for result in results] == lengths
    with ThreadPoolExecutor(4) as threads:
        assert [result.length for result in threads.map(solve_random, range(12))] == lengths


def run_script(text):
    line = [sys.executable, "-Wignore::DeprecationWarning", "-c", "import os, synchro\n" + text]
    return subprocess.run(line, capture_output=True, text=True, timeout=PATIENCE)


def test_an_unfinished_iterator_survives_a_fork_and_the_exit():
    run = run_script("""
results = synchro.solve_many(synchro.generate("random", 60, count=10**6), threads=2)
next(results), next(results)
if os.fork() == 0:
    try:
        next(results)
    except synchro.UsageError:
        print(synchro.solve(synchro.generate("cerny", 30)).length)
else:
    print(os.wait()[1], next(results).details["index"])
""")
    assert (run.returncode, run.stdout, run.stderr) == (0, "841\n0 2\n", "")


def test_a_child_keeps_away_from_its_parents_opencl():
    if not any(device["backend"] == "opencl" for device in synchro.devices()["devices"]):
        pytest.skip("there is no OpenCL device")
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(synchro.solve, [CERNY]).get(PATIENCE).length == 9
        with pytest.raises(synchro.DeviceError, match="spawn"):
            pool.apply_async(synchro.solve, [CERNY], {"backend": "opencl"}).get(PATIENCE)


def test_dropping_a_result_runs_no_python_in_which_ctrl_c_would_be_lost():
    results = [synchro.solve(CERNY)]
    events = []
    sys.setprofile(lambda frame, event, _: events.append(event))
    del results[0]
    sys.setprofile(None)
    assert "call" not in events


def test_no_other_library_is_imported():
    run = run_script("import sys; synchro.solve([[0]]); print(*sys.modules)")
    others = {"numpy", "aalpy", "automata", "FAdo", "networkx", "tqdm", "typing_extensions"}
    assert "synchro" in run.stdout.split()
    assert others.isdisjoint(run.stdout.split())

import os
import signal
import subprocess
import sys
import threading
from concurrent.futures import CancelledError

import numpy as np
import pytest
from joblib import Parallel, cpu_count, delayed, parallel_config

from skrqa import rqa
from skrqa._parallel.runner import Runner, stop_if_cancelled
from tests.helpers import assert_same_result


def test_a_call_gets_the_workers_that_it_asks_for():
    assert [Runner(n).n_workers for n in (None, 1, 3, -1)] == [1, 1, 3, cpu_count()]


def test_tasks_run_side_by_side():
    both_running = threading.Barrier(2, timeout=60)
    arrivals = Runner(2).map(lambda _: both_running.wait(), (), [0, 1], [1e12] * 2)
    assert sorted(arrivals) == [0, 1]


@pytest.mark.parametrize("share", [1, 3])
def test_inner_workers_get_their_share_of_the_cores(share):
    with parallel_config("loky", inner_max_num_threads=share):
        counts = Parallel(2)(delayed(getattr)(Runner(8), "n_workers") for _ in "ab")
    assert counts == [share, share]


def test_processes_give_the_same_as_threads(rossler, eager_workers):
    with parallel_config(backend="loky", n_jobs=2):
        result = rqa(rossler[:1000], n_neighbors=5)
    assert_same_result(result, rqa(rossler[:1000], n_neighbors=5))


def test_running_tasks_stop_when_the_caller_gives_up():
    started, stopped = threading.Event(), threading.Event()

    def task(number):
        if number == 0:
            started.wait(60)
            raise ZeroDivisionError
        started.set()
        try:
            while not stopped.wait(0.01):
                stop_if_cancelled()
        except CancelledError:
            stopped.set()

    with pytest.raises(ZeroDivisionError):
        list(Runner(2).map(task, (), [0, 1], [1e12] * 2))
    assert stopped.wait(60)


@pytest.mark.skipif(os.name == "nt", reason="needs POSIX signals")
@pytest.mark.parametrize("n_jobs", [1, 2])
def test_ctrl_c_ends_a_call_that_would_take_hours(n_jobs):
    code = (
        "import signal, numpy, skrqa\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "x = numpy.random.default_rng(0).random(4_000_000)\n"
        f"skrqa.rqa(x, dimension=1, epsilon=0.3, verbose=1, n_jobs={n_jobs})"
    )
    with subprocess.Popen(
        [sys.executable, "-c", code], stderr=subprocess.PIPE
    ) as child:
        try:
            assert child.stderr.read(9).endswith(b"counting")
            child.send_signal(signal.SIGINT)
            assert b"KeyboardInterrupt" in child.communicate(timeout=120)[1]
        finally:
            child.kill()


def test_counts_beyond_32_bits():
    result = rqa(np.zeros(70_000), dimension=1, epsilon=0, n_jobs=2)
    assert (
        result.n_pairs == result.vertical_counts @ np.arange(70_001) == 70_000 * 69_999
    )
    assert (result.recurrence_rate, result.max_diagonal) == (1, 69_999)
    assert (result.diagonal_counts[1:-1] == 2).all()

"""Measure start-up, the gain from two threads, and time and memory against length.

Needs no other package. Memory is read with the resource module, so not on Windows.
"""

import argparse
import os
import subprocess
import sys
from functools import partial
from tempfile import TemporaryDirectory

import numpy as np
from _measure import best_times, header, row
from joblib import Parallel, delayed

import skrqa
from skrqa.datasets import make_rossler

FIRST_RESULT = """
import time, sklearn.pipeline, numpy
start = time.perf_counter()
import skrqa
skrqa.rqa(numpy.sin(numpy.arange(1000) ** 1.1), metric="euclidean")
print(time.perf_counter() - start)
"""
# Linux lets a child inherit its parent's peak, so there the kernel's own line is read.
ONE_LENGTH = """
import pathlib, resource, time, numpy, skrqa
x = numpy.load({path!r})[:{n_times}]
call = lambda x: skrqa.{call}
call(x[:9000])
start = time.perf_counter()
result = call(x)
elapsed = time.perf_counter() - start
status = pathlib.Path("/proc/self/status")
if status.exists():
    peak = 1024 * int(status.read_text().split("VmHWM:")[1].split()[0])
else:
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
print(elapsed, peak / 1e6, result.{value})
"""


def run(code, **environment):
    done = subprocess.run(
        [sys.executable, "-c", code],
        env=os.environ | environment,
        capture_output=True,
        text=True,
        check=True,
    )
    return [float(number) for number in done.stdout.split()]


def start_up():
    header("first result, after importing scikit-learn", "seconds")
    with TemporaryDirectory() as cache:
        row(
            "first process, which compiles",
            f"{run(FIRST_RESULT, NUMBA_CACHE_DIR=cache)[0]:.1f}",
        )
        later = min(run(FIRST_RESULT, NUMBA_CACHE_DIR=cache)[0] for _ in range(3))
        row("a later process", f"{later:.2f}")


def threads():
    x = make_rossler(100_000, random_state=0)[:, 0]
    short = x[9 * np.arange(10_000)[:, None] + np.arange(200)]
    embedding = {"dimension": 3, "delay": 7}

    def features(X, n_jobs):
        return skrqa.RQAFeatures(n_jobs=n_jobs, **embedding).fit_transform(X)

    jobs = {
        "one signal of 100,000": partial(skrqa.rqa, x, **embedding),
        "10,000 signals of 200": partial(features, short),
    }

    # Shared virtual cores slow each other down; two separate processes show how much.
    def twice_at_once(job):
        Parallel(2)(delayed(job)(n_jobs=1) for _ in range(2))

    header("workload", "one thread", "gain from two", "the machine's limit")
    for name, job in jobs.items():
        ways = (
            partial(job, n_jobs=1),
            partial(job, n_jobs=2),
            partial(twice_at_once, job),
        )
        one, two, apart = best_times(*ways, rounds=7)
        row(name, f"{one:.2f} s", f"{one / two:.2f}×", f"{2 * one / apart:.2f}×")


def invariants():
    x = make_rossler(random_state=0)
    header("10,000 points of Rössler", "from x", "from all coordinates, Euclidean")
    for name in [
        "recurrence_entropy",
        "correlation_dimension",
        "renyi_mutual_information",
        "gp_entropy",
    ]:
        function = getattr(skrqa, name)
        times = best_times(
            partial(function, x[:, 0]), partial(function, x, metric="euclidean")
        )
        row(f"`{name}`", *[f"{time:.2f} s" for time in times])


def lengths(longest):
    calls = [
        (
            "rqa(x, recurrence_rate=0.01, n_jobs=2)",
            "recurrence_rate",
            [10**4, 10**5, 10**6],
        ),
        ("rqa(x, recurrence_rate=0.05, n_jobs=2)", "recurrence_rate", [10**5]),
        ("recurrence_entropy(x, dt=0.2, n_jobs=2)", "k2", [10**4, 10**5, 10**6]),
    ]
    header(
        "call", "points", "seconds", "ps per pair", "peak of the process", "rate or K2"
    )
    with TemporaryDirectory() as folder:
        path = os.path.join(folder, "x.npy")
        np.save(path, make_rossler(longest, random_state=0)[:, 0])
        for call, value, sizes in calls:
            for n_times in (size for size in sizes if size <= longest):
                code = ONE_LENGTH.format(
                    path=path, n_times=n_times, call=call, value=value
                )
                time, peak, found = run(code)
                cells = (
                    f"{time:.2f}",
                    f"{1e12 * time / n_times**2:.0f}",
                    f"{peak:.0f} MB",
                )
                row(f"`{call}`", f"{n_times:,}", *cells, f"{found:.4f}")


parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--longest", type=int, default=10**6, help="the most points")
parser.add_argument("--only", choices=["start_up", "threads", "invariants", "lengths"])
arguments = parser.parse_args()
parts = {"start_up": start_up, "threads": threads, "invariants": invariants}
for name, part in (parts | {"lengths": partial(lengths, arguments.longest)}).items():
    if arguments.only in (None, name):
        part()

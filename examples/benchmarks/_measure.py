"""Timing and tables for the benchmarks."""

import argparse
import os
import subprocess
import sys
import time
from pathlib import Path

import numpy as np

ONE_THREAD = {f"{name}_NUM_THREADS": "1" for name in ("OMP", "OPENBLAS", "MKL")}


def run(*arguments, **environment):
    """Start a fresh Python on one thread, and give the numbers that it prints."""
    done = subprocess.run(
        [sys.executable, *arguments],
        env=os.environ | ONE_THREAD | environment,
        stdout=subprocess.PIPE,
        text=True,
        check=True,
    )
    return [float(number) for number in done.stdout.split()]


def seconds(job):
    start = time.perf_counter()
    job()
    return time.perf_counter() - start


def best_times(*jobs, rounds=3):
    """Time the jobs in turn, so that a busy moment of the machine hits them alike."""
    return np.min([[seconds(job) for job in jobs] for _ in range(rounds)], axis=0)


def header(*titles):
    print()
    row(*titles)
    row(*["---"] * len(titles))


def row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def data_parser(description):
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("data", type=Path, nargs="+", help=".npz files with X and y")
    return parser


def load(path):
    with np.load(path) as archive:
        return archive["X"], archive["y"]

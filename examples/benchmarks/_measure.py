"""Timing and tables for the benchmarks."""

import argparse
import time
from pathlib import Path

import numpy as np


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

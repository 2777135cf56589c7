"""Measure the bias and scatter of K2 on Rössler."""

import numpy as np
from _measure import header, row
from joblib import Parallel, delayed

import skrqa
from skrqa.datasets import make_rossler

PAPER_K2, N_RUNS = 0.0675, 20


def estimates(n_times, noise, seed):
    orbit = make_rossler(n_times, random_state=1000 + seed)
    orbit += (
        noise * orbit.std(axis=0) * np.random.default_rng(seed).normal(size=orbit.shape)
    )
    lines = skrqa.recurrence_entropy(orbit, dt=0.2, metric="euclidean")
    sums = skrqa.gp_entropy(orbit[:, 0], dt=0.2)
    return [(one.k2, one.stderr, one.status == "ok") for one in (lines, sums)]


def entropy():
    header(
        "points",
        "noise",
        "method",
        "bias",
        "scatter",
        "median `stderr`",
        "ok",
        "misleading",
    )
    for n_times, noise in [(n, 0) for n in (3000, 5000, 10_000, 50_000)] + [
        (10_000, s) for s in (0.01, 0.05, 0.1)
    ]:
        runs = np.array(
            Parallel(-1)(delayed(estimates)(n_times, noise, s) for s in range(N_RUNS))
        )
        for method, (k2, stderr, is_ok) in zip(
            ["lines", "GP"], runs.transpose(1, 2, 0), strict=True
        ):
            is_far = np.abs(k2 - PAPER_K2) > np.maximum(3 * stderr, 0.25 * PAPER_K2)
            figures = (
                f"{np.median(k2) - PAPER_K2:+.4f}",
                f"{k2.std(ddof=1):.4f}",
                f"{np.median(stderr):.4f}",
            )
            row(
                f"{n_times:,}",
                f"{noise:.0%}",
                method,
                *figures,
                int(is_ok.sum()),
                int(is_ok @ is_far),
            )


entropy()

"""Time `rqa` with all its measures beside AccRQA, pyunicorn and PyRQA, on one thread.

AccRQA computes DET plus LAM; the others compute all their measures. pyunicorn needs
about 5 GB here.
"""

import argparse
from functools import partial

import _peers
import numpy as np
from _measure import best_times, header, row, seconds

import skrqa
from skrqa.datasets import make_rossler

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--accrqa-only", action="store_true", help="skip the slow peers")
slow_peers = [] if parser.parse_args().accrqa_only else ["pyunicorn", "pyrqa"]

rossler = make_rossler(20_000, random_state=0)[:, 0].copy()
noise = np.random.default_rng(0).normal(size=20_000)
CASES = [
    ("Rössler", rossler, 3, 0.05, "chebyshev"),
    ("Rössler", rossler, 3, 0.05, "euclidean"),
    ("white noise", noise, 3, 0.05, "chebyshev"),
    ("white noise", noise, 3, 0.05, "euclidean"),
    ("Rössler, rate 0.3", rossler, 3, 0.3, "chebyshev"),
    ("white noise, rate 0.3", noise, 3, 0.3, "euclidean"),
    ("Rössler, dimension 10", rossler, 10, 0.05, "chebyshev"),
    ("Rössler, dimension 10", rossler, 10, 0.05, "euclidean"),
]


def check_agreement(x, options):
    theirs, ours = (
        _peers.accrqa(x, **options),
        skrqa.rqa(x, convention="accrqa", **options),
    )
    for name in ("determinism", "laminarity"):
        np.testing.assert_allclose(getattr(ours, name), theirs[name], rtol=1e-6)


def each(peer, X, options):
    for x in X:
        getattr(_peers, peer)(x, **options)


def ratio(theirs, ours):
    return f"{theirs / ours:.{1 if theirs < 10 * ours else 0}f}×"


header("workload", "norm", "skrqa", "AccRQA", *slow_peers)
for name, x, dimension, rate, metric in CASES:
    options = {"dimension": dimension, "delay": 7, "metric": metric}
    # A radius just off the distances that occur keeps rounding out of the comparison.
    options["epsilon"] = (
        skrqa.rqa(x, recurrence_rate=rate, **options).epsilon * 1.000001
    )
    check_agreement(x, options)
    ours, accrqa = best_times(
        partial(skrqa.rqa, x, **options), partial(each, "accrqa", [x], options)
    )
    for peer in slow_peers:
        each(peer, [x[:200]], options)
    others = [seconds(partial(each, peer, [x], options)) for peer in slow_peers]
    row(name, metric, f"{ours:.3f} s", *[ratio(one, ours) for one in (accrqa, *others)])

X = make_rossler(100_000, random_state=0)[:, 0]
X = X[9 * np.arange(10_000)[:, None] + np.arange(200)]
options = {"dimension": 3, "delay": 7, "metric": "chebyshev", "epsilon": 2.36}
check_agreement(X[0], options)
transform = partial(skrqa.RQAFeatures(**options).fit_transform, X)
ours, accrqa = best_times(transform, partial(each, "accrqa", X, options))
# The slow peers are timed on a hundredth of the signals.
others = [100 * seconds(partial(each, peer, X[::100], options)) for peer in slow_peers]
row(
    "10,000 signals of 200",
    "chebyshev",
    f"{ours:.3f} s",
    *[ratio(one, ours) for one in (accrqa, *others)],
)

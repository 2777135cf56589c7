"""The workloads that are timed in fresh processes; 0.1.0 runs them too.

Run as ``python _workloads.py NAME ARRAYS.npz``, it prints the seconds of one.
"""

import inspect
import sys
import warnings
from functools import partial

import numpy as np
from _measure import seconds
from sklearn.model_selection import KFold

import skrqa

EMBEDDING = {"dimension": 3, "delay": 7}
# Name, signal, dimension, rate and norm of the plots that are timed beside the peers.
PLOTS = [
    ("Rössler", "rossler", 3, 0.05, "chebyshev"),
    ("Rössler", "rossler", 3, 0.05, "euclidean"),
    ("white noise", "noise", 3, 0.05, "chebyshev"),
    ("white noise", "noise", 3, 0.05, "euclidean"),
    ("Rössler, rate 0.3", "rossler", 3, 0.3, "chebyshev"),
    ("white noise, rate 0.3", "noise", 3, 0.3, "euclidean"),
    ("Rössler, dimension 10", "rossler", 10, 0.05, "chebyshev"),
    ("Rössler, dimension 10", "rossler", 10, 0.05, "euclidean"),
]
# This radius gives the short signals a rate of about 0.05.
SHORT_PLOTS = EMBEDDING | {"metric": "chebyshev", "epsilon": 2.36}
# A job of a few hundredths of a second is repeated, and its best time counts.
_REPEATS = 10


def simulate(n_times=100_000):
    x = skrqa.datasets.make_rossler(n_times, random_state=0)[:, 0].copy()
    return {
        "long": x,
        "rossler": x[:20_000],
        "short": x[9 * np.arange(10_000)[:, None] + np.arange(200)],
        "noise": np.random.default_rng(0).normal(size=20_000),
    }


def plot_options(x, dimension, rate, metric):
    options = {"dimension": dimension, "delay": 7, "metric": metric}
    # A radius just off the distances that occur keeps rounding out of a comparison.
    radius = skrqa.rqa(x, recurrence_rate=rate, **options).epsilon * 1.000001
    return options | {"epsilon": radius}


def _transform(X, estimator=skrqa.RQAFeatures, **options):
    return estimator(**options).fit_transform(X)


def _search(X):
    for radius in 0.4, 0.8:
        for train, test in KFold(5, shuffle=True, random_state=0).split(X):
            features = skrqa.RQAFeatures(epsilon=radius, standardize=True)
            features.fit_transform(X[train])
            features.transform(X[test])


def _timer(name, job, every=1, repeats=1):
    """Only a job that chooses no embedding may be repeated, since votes are kept."""

    def time(arrays):
        data = arrays[name][::every]
        # Other samples load the kernels, and leave nothing that could be reused.
        job(data[:40_000] + 1 if data.ndim == 1 else data[:: len(data) // 20] + 1)
        return min(seconds(partial(job, data)) for _ in range(repeats))

    return time


def _plot(name, dimension, rate, metric, arrays, features=None):
    options = plot_options(arrays[name], dimension, rate, metric)
    if "features" in inspect.signature(skrqa.rqa).parameters:
        options["features"] = features
    job = partial(skrqa.rqa, arrays[name], **options)
    return min(seconds(job) for _ in range(_REPEATS))


def _det_and_lam(X):
    return _transform(X, features=["DET", "LAM"], **SHORT_PLOTS)


WAITS = {
    "Bonn, default `RQAFeatures`": _timer("bonn", _transform),
    "Bonn, two radii × five folds, no `memory`": _timer("bonn", _search),
    "Bonn, eight rates at once": _timer(
        "bonn", partial(_transform, recurrence_rate=np.geomspace(0.01, 0.2, 8))
    ),
    "10,000 signals of 200, DET and LAM": _timer("short", _det_and_lam, repeats=3),
    "100 of Bonn, `RecurrenceEntropy`": _timer(
        "bonn", partial(_transform, estimator=skrqa.RecurrenceEntropy), every=5
    ),
    "100 of Bonn, `CorrelationDimension`": _timer(
        "bonn", partial(_transform, estimator=skrqa.CorrelationDimension), every=5
    ),
    "20,000 points, `n_neighbors=1000`": _timer(
        "rossler", partial(skrqa.rqa, n_neighbors=1000, **EMBEDDING)
    ),
    "300,000 points, `epsilon=0.06`": _timer(
        "long", partial(skrqa.rqa, epsilon=0.06, **EMBEDDING)
    ),
    "300,000 points, `recurrence_entropy`": _timer(
        "long", partial(skrqa.recurrence_entropy, dt=0.2)
    ),
}
ALL_MEASURES = {
    f"{title}, {case[-1]}": partial(_plot, *case) for title, *case in PLOTS
} | {
    "10,000 signals of 200": _timer(
        "short", partial(_transform, **SHORT_PLOTS), repeats=3
    )
}
TWO_MEASURES = {
    f"{title}, {case[-1]}, DET and LAM": partial(_plot, *case, features=["DET", "LAM"])
    for title, *case in PLOTS[:2]
}

if __name__ == "__main__":
    warnings.simplefilter("ignore")
    with np.load(sys.argv[2]) as archive:
        print((WAITS | ALL_MEASURES | TWO_MEASURES)[sys.argv[1]](dict(archive)))

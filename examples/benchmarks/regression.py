"""Score RecurrenceRegressor beside a ridge on raw samples and catch22 with a forest.

The three tasks played no part in any choice. Scores are R² over five folds.
"""

import argparse

import numpy as np
from _features import catch22
from _measure import header, row
from sklearn.ensemble import RandomForestRegressor
from sklearn.linear_model import RidgeCV
from sklearn.metrics import r2_score
from sklearn.model_selection import GroupKFold, cross_val_predict

from skrqa import RecurrenceRegressor
from skrqa.datasets import make_rossler

BEATS = 512


def motor_load(path):
    """Read the load on a motor from the vibration of its faulty bearing."""
    with np.load(path) as archive:
        X, load = archive["X"].astype(float), archive["groups"].astype(float)
    return X, load, np.arange(len(X))


def later_variability(path):
    """Foretell the log RMSSD of the next 512 heartbeats, for people not yet seen."""
    with np.load(path) as archive:
        pairs = archive["X"].astype(float).reshape(-1, 2, BEATS)
        people = np.repeat(range(len(archive["X"])), len(pairs) // len(archive["X"]))
    rmssd = np.sqrt(np.mean(np.diff(pairs[:, 1]) ** 2, axis=1))
    return pairs[:, 0], np.log(rmssd), people


def rossler_parameter():
    """Read c from 500 samples of x, without their amplitude, under 10% noise."""
    rng = np.random.default_rng(0)
    c = rng.uniform(3, 8, 300)
    X = np.array([make_rossler(500, c=one, random_state=rng)[:, 0] for one in c])
    X = (X - X.mean(axis=1, keepdims=True)) / X.std(axis=1, keepdims=True)
    return X + rng.normal(0, 0.1, X.shape), c, np.arange(len(X))


parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("bearings", help="an .npz file with X, and the load in groups")
parser.add_argument("hearts", help="an .npz file with 4,096 beat intervals in each row")
arguments = parser.parse_args()
tasks = {
    "motor load": motor_load(arguments.bearings),
    "later heart rate variability": later_variability(arguments.hearts),
    "Rössler's c": rossler_parameter(),
}

header("task", "`RecurrenceRegressor`", "ridge on samples", "catch22, forest")
for name, (X, y, groups) in tasks.items():
    contenders = [
        (RecurrenceRegressor(random_state=0), X),
        (RidgeCV(np.logspace(-3, 6, 19)), (X - X.mean()) / X.std()),
        (RandomForestRegressor(300, random_state=0), catch22(X[:, None])),
    ]
    folds = GroupKFold(5, shuffle=True, random_state=0)
    scores = [
        r2_score(y, cross_val_predict(model, data, y, groups=groups, cv=folds))
        for model, data in contenders
    ]
    row(name, *[f"{score:.3f}" for score in scores])

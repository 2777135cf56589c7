"""Cross-validate a classifier on recurrence features, and search for the best radius.

Without an argument this uses simulated signals. Or give the path of an .npz file with
the signals in X and their classes in y.
"""

import argparse
from tempfile import TemporaryDirectory

import numpy as np
from sklearn.ensemble import ExtraTreesClassifier
from sklearn.model_selection import GridSearchCV, StratifiedKFold, cross_val_score
from sklearn.pipeline import make_pipeline

from skrqa import MultiScaleRQA, RQAFeatures
from skrqa.datasets import make_signals

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("data", nargs="?", help="an .npz file with X and y")
if path := parser.parse_args().data:
    try:
        with np.load(path) as archive:
            X, y = archive["X"], archive["y"]
    except (OSError, KeyError, ValueError, TypeError) as error:
        parser.error(f"{path} must be an .npz file with arrays X and y: {error}")
else:
    X, y = make_signals(noise=0.6, random_state=0)
print(f"{len(X)} signals of {X.shape[-1]} samples, in {len(np.unique(y))} classes")

folds = StratifiedKFold(5, shuffle=True, random_state=0)
trees = ExtraTreesClassifier(300, random_state=0)


def report(features):
    scores = cross_val_score(make_pipeline(features, trees), X, y, cv=folds)
    name = type(features).__name__
    print(f"{name}: accuracy {scores.mean():.3f} +/- {scores.std():.3f}", flush=True)


# The folder lets all folds and candidates share each signal's counts.
with TemporaryDirectory() as folder:
    report(RQAFeatures(memory=folder, n_jobs=-1))

    radii = [0.125, 0.25, 0.5, 1.0, 2.0]
    pipeline = make_pipeline(
        RQAFeatures(standardize=True, memory=folder, n_jobs=-1), trees
    )
    search = GridSearchCV(pipeline, {"rqafeatures__epsilon": radii}, cv=folds).fit(X, y)
    for radius, score in zip(radii, search.cv_results_["mean_test_score"], strict=True):
        print(f"  epsilon = {radius:<5} standard deviations: accuracy {score:.3f}")
    print(f"Best epsilon: {radii[search.best_index_]}", flush=True)

report(MultiScaleRQA(random_state=0, n_jobs=-1))

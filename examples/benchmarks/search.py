"""Time default features, and a search over eight radii with and without `memory`."""

from tempfile import TemporaryDirectory

import numpy as np
from _measure import data_parser, header, load, row, seconds
from sklearn.ensemble import ExtraTreesClassifier
from sklearn.model_selection import GridSearchCV, StratifiedKFold
from sklearn.pipeline import make_pipeline

from skrqa import RQAFeatures

spent = []


def timed(method, X):
    tables = []
    spent.append(seconds(lambda: tables.append(method(X))))
    return tables[0]


class TimedFeatures(RQAFeatures):
    def fit_transform(self, X, y=None):
        timed(super().fit, X)
        return self.transform(X)

    def transform(self, X):
        return timed(super().transform, X)


def search(X, y, memory):
    spent.clear()
    features = TimedFeatures(standardize=True, memory=memory)
    pipeline = make_pipeline(features, ExtraTreesClassifier(random_state=0))
    grid = {"timedfeatures__epsilon": np.geomspace(0.2, 1.6, 8)}
    folds = StratifiedKFold(5, shuffle=True, random_state=0)
    scores = (
        GridSearchCV(pipeline, grid, cv=folds).fit(X, y).cv_results_["mean_test_score"]
    )
    return sum(spent), scores


header("data", "shape", "default features", "plain search", "with `memory`", "gain")
for path in data_parser(__doc__).parse_args().data:
    signals, y = load(path)
    for X in (signals[..., :1024], signals)[signals.shape[-1] <= 1024 :]:
        RQAFeatures().fit_transform(X[:2])
        default = seconds(lambda X=X: RQAFeatures().fit_transform(X))
        plain, expected = search(X, y, None)
        with TemporaryDirectory() as folder:
            cheap, scores = search(X, y, folder)
        np.testing.assert_array_equal(scores, expected)
        times = [f"{time:.1f} s" for time in (default, plain, cheap)]
        row(path.stem, " × ".join(map(str, X.shape)), *times, f"{plain / cheap:.1f}×")

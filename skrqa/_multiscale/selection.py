"""Choose among candidate columns by the training labels."""

from typing import Any

import numpy as np
from sklearn.linear_model import Ridge

from skrqa._embedding.scores import standardized
from skrqa._input.options import refuse
from skrqa._typing import Floats, Ints

_MOST_CLASSES = 100
# A penalty this share of the number of columns spreads weight over similar ones.
_PENALTY = 0.1


def check_targets(y: Any, n_signals: int) -> Floats:
    """Give one column for each class or for each numeric target; none if all agree."""
    y = np.asarray(y)
    if y.ndim not in (1, 2) or len(y) != n_signals:
        refuse(
            "y", y.shape, f"None, or have one row for each of the {n_signals} signals"
        )
    parts = []
    for column in y.reshape(n_signals, -1).T:
        classes, labels = np.unique(column.astype(str), return_inverse=True)
        is_fractional = column.dtype.kind == "f" and (column != np.round(column)).any()
        if is_fractional or (
            column.dtype.kind in "iuf" and len(classes) > _MOST_CLASSES
        ):
            parts.append(_scores(column[:, None].astype(float)))
        else:
            commonest = np.argsort(-np.bincount(labels), kind="stable")[:_MOST_CLASSES]
            parts.append(labels[:, None] == commonest)
    targets = np.hstack([np.empty((n_signals, 0)), *parts])
    return targets[:, np.ptp(targets, axis=0) > 0]


def _scores(columns: Floats) -> Floats:
    finite = np.where(np.isfinite(columns), columns, np.nan)
    return np.nan_to_num(standardized(finite.T)[0].T)


def strongest_columns(candidates: Floats, targets: Floats, count: int) -> Ints:
    """Give, in order, the columns on which a ridge regression leans most."""
    model = Ridge(_PENALTY * candidates.shape[1]).fit(_scores(candidates), targets)
    weights = np.linalg.norm(np.atleast_2d(model.coef_), axis=0).astype(np.float32)
    return np.sort(np.argsort(-weights, kind="stable")[:count])

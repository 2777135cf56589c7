"""Promises that hold for all functions alike."""

import inspect
import pickle
import warnings

import numpy as np
import pandas as pd
import pytest

import skrqa
from tests.helpers import FUNCTIONS, INVARIANT_ESTIMATORS, assert_same_result, call

WITH_WORKERS = [f for f in FUNCTIONS if "n_jobs" in inspect.signature(f).parameters]


@pytest.mark.parametrize("function", FUNCTIONS)
def test_padding_layout_and_pickling_change_nothing(function, rossler):
    x = rossler[:400]
    padded = pd.DataFrame(np.asfortranarray(np.vstack([x, np.full((9, 3), np.nan)])))
    result = pickle.loads(pickle.dumps(call(function, padded)))
    assert_same_result(result, call(function, x))


@pytest.mark.parametrize("function", WITH_WORKERS)
def test_workers_and_blocks_change_nothing(function, rossler, request):
    expected = call(function, rossler[:500, 0], metric="euclidean")
    request.getfixturevalue("eager_workers")
    assert_same_result(
        call(function, rossler[:500, 0], metric="euclidean", n_jobs=2), expected
    )


@pytest.mark.parametrize("function", WITH_WORKERS)
def test_progress_is_shown_only_when_asked(function, rossler, capsys):
    call(function, rossler[:300, 0])
    assert capsys.readouterr() == ("", "")
    call(function, rossler[:300, 0], verbose=1)
    assert "100%" in capsys.readouterr().err


DEGENERATE = {
    "one sample": [1.0],
    "three samples": [1.0, 5.0, 2.0],
    "all missing": [np.nan] * 50,
    "every other missing": [1.0, np.nan, 2.0, np.nan] * 20,
    "constant": [3.0] * 600,
    "one spike": [0.0] * 300 + [1.0] + [0.0] * 300,
    "two levels": [0.0, 1.0] * 300,
    "ramp": list(range(600)),
    "one dead channel": np.c_[np.sin(np.arange(300.0)), np.full(300, np.nan)],
    "huge": 1e300 * np.sin(np.arange(500.0)),
}


@pytest.mark.parametrize("function", FUNCTIONS)
@pytest.mark.parametrize("name", DEGENERATE)
def test_degenerate_signals_give_a_result_or_a_clear_refusal(function, name):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        try:
            result = call(function, DEGENERATE[name])
        except ValueError as error:
            result = error
    if isinstance(result, ValueError):
        assert function not in INVARIANT_ESTIMATORS.values()
        assert str(result).split(" must ")[0] in ("x", "window", "max_lag")
    elif hasattr(result, "status") and name in list(DEGENERATE)[:5]:
        assert result.status == ("constant" if name == "constant" else "too_short")


def share(n_alike, n_states):
    """Give the rate of a plot in which groups of these sizes recur within each."""
    return sum(n * (n - 1) for n in n_alike) / (n_states * (n_states - 1))


# The recurrence rate of equal samples, and the status of K2.
DEGENERATE_VALUES = {
    "one sample": (np.nan, "too_short"),
    "three samples": (0, "too_short"),
    "all missing": (np.nan, "too_short"),
    "every other missing": (share([20, 20], 40), "too_short"),
    "constant": (1, "constant"),
    "one spike": (share([600, 1], 601), "too_short"),
    "two levels": (share([300, 300], 600), "ok"),
    "ramp": (0, "too_short"),
    "one dead channel": (np.nan, "too_short"),
    "huge": (0, "ok"),
}


@pytest.mark.filterwarnings("ignore:No pair of states")
@pytest.mark.parametrize("name", DEGENERATE)
def test_degenerate_signals_give_the_right_values(name):
    x, (rate, status) = DEGENERATE[name], DEGENERATE_VALUES[name]
    equal = {"dimension": 1, "epsilon": 0}
    rates = [
        skrqa.rqa(x, **equal).recurrence_rate,
        skrqa.joint_rqa(x, x, **equal).recurrence_rate,
        skrqa.cross_rqa(x, x, theiler=1, **equal).recurrence_rate,
        skrqa.recurrence_network(x, **equal).recurrence_rate,
        skrqa.diagonal_probability(x, max_length=1, **equal)[0],
    ]
    np.testing.assert_allclose(rates, rate)
    assert skrqa.recurrence_entropy(x).status == status

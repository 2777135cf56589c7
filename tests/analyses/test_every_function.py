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


def test_every_public_name_is_documented_under_its_stable_path():
    for name in set(skrqa.__all__) - {"__version__", "datasets", "plot", "theory"}:
        item = getattr(skrqa, name)
        assert (item.__module__, ">>>" in item.__doc__) == ("skrqa", True), name
        if not name.endswith("Result"):
            for parameter in inspect.signature(item).parameters:
                assert (
                    f"{parameter} : " in item.__doc__
                    or f"{parameter}, " in item.__doc__
                )

import numpy as np
import pytest

from skrqa import RecurrenceEntropy, RenyiMutualInformation
from skrqa._invariants.k2 import diagonal
from skrqa.datasets import make_logistic
from tests.helpers import INVARIANT_ESTIMATORS


@pytest.mark.parametrize(("kind", "function"), INVARIANT_ESTIMATORS.items())
@pytest.mark.parametrize("channels", ["combined", "separate"])
def test_fitted_values_equal_the_function(kind, function, channels, rossler):
    X = rossler[:2400, :2].reshape(2, 1200, 2).swapaxes(1, 2)
    model = kind(channels=channels, dt=0.2).fit(X)
    place = (1,) if channels == "combined" else (1, 0)
    result = function(
        X[place].T, dimension=model.dimension_, delay=model.delay_, dt=0.2
    )
    shared = [name for name in vars(result) if np.ndim(getattr(model, f"{name}_", 0))]
    assert {"stderr", "status"} < set(shared)
    for name in shared:
        np.testing.assert_array_equal(
            getattr(model, f"{name}_")[place], getattr(result, name)
        )


def test_default_columns(signals):
    names = RecurrenceEntropy().fit(signals[:1]).get_feature_names_out()
    assert list(names) == ["k2", "k2_fast", "breakpoint", "recurrence_period"]
    model = RenyiMutualInformation()
    np.testing.assert_array_equal(model.fit_transform(signals), model.i2_)
    assert model.get_feature_names_out()[20] == "i2__lag20"


def test_flagged_values_are_kept_or_filled():
    X = [make_logistic(4000, random_state=0), np.random.default_rng(0).random(4000)]
    model = RecurrenceEntropy(features="k2", dimension=1)
    kept = model.fit_transform(X)
    assert model.status_.tolist() == ["ok", "noise"]
    assert kept[1, 0] > 2
    with pytest.warns(UserWarning, match=r"1 of 2 signals.*1 noise"):
        filled = model.set_params(on_unreliable="fill", fill_value=-1).transform(X)
    assert filled.tolist() == [[kept[0, 0]], [-1]]


def test_fit_transform_counts_once(signals, monkeypatch):
    calls, curves = [], diagonal.window_curves
    monkeypatch.setattr(
        diagonal, "window_curves", lambda *a: calls.append(a) or curves(*a)
    )
    RecurrenceEntropy().fit_transform(signals[:3])
    assert len(calls) == 3

import numpy as np
import pytest

from skrqa import joint_rqa, surrogate_test
from tests import reference
from tests.helpers import red


@pytest.mark.parametrize("coupling", ["joint", "cross"])
def test_coupled_signals_are_found_and_others_not(coupling):
    x, noise = red(0, 2, 500)
    options = {"coupling": coupling, "standardize": True, "random_state": 0}
    coupled = surrogate_test(x, "RR", y=2 * x + noise, **options)
    assert (coupled.p_value, coupled.method) == (0.01, "shift")
    assert surrogate_test(x, "RR", y=noise, **options).p_value > 0.05
    again = surrogate_test(x, y=2 * x + noise, **coupled.options)
    np.testing.assert_array_equal(again.null_distribution, coupled.null_distribution)


def test_the_joint_statistic_is_that_of_joint_rqa():
    x, y = red(1, 2, 200)
    words = np.where(y > 0, "up", "down")
    options = {"metric": ("euclidean", "categorical"), "dimension": (2, 1)}
    result = surrogate_test(x, "DET", y=words, n_surrogates=3, **options)
    assert result.statistic == joint_rqa(x, words, **options).determinism


@pytest.mark.parametrize("name", ["recurrence_rate", "determinism", "laminarity"])
def test_the_cross_statistic_is_that_of_the_lags_near_zero(name):
    x, y = red(2, 2, 200, memory=0.99)  # so slow that the band is its widest, 4
    options = {"dimension": 2, "delay": 3, "coupling": "cross", "n_surrogates": 3}
    result = surrogate_test(x, name, y=y, epsilon=3, **options)
    d = reference.distances(x, y, 2, 3)
    is_near = np.abs(reference.lags(d.shape)) <= 4
    expected, _ = reference.quantify(d <= 3, is_near, theiler=0, is_cross=True)
    assert result.statistic == pytest.approx(expected[name])
    assert expected[name] > 0


def test_slow_independent_signals_are_rejected_at_the_nominal_rate():
    results = [
        surrogate_test(x, np.dot, y=y, n_surrogates=39, random_state=seed)
        for seed, (x, y) in enumerate(red(3, 600, 2, 300, memory=0.95))
    ]
    assert 0.02 < np.mean([one.p_value <= 0.05 for one in results]) < 0.07
    # The far shifts alone would not do.
    by_far = [
        (one.statistic > one.null_distribution).mean() in (0, 1) for one in results
    ]
    assert np.mean(by_far) > 0.1


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "shift"}, "another one without y"),
        ({"y": np.ones(7)}, "equally long"),
        ({"y": np.arange(50), "statistic": "k2"}, "statistic must be among"),
        ({"y": np.arange(50), "coupling": "both"}, "coupling must be"),
        ({"metric": "categorical", "method": "iaaft"}, "labels have no spectrum"),
    ],
)
def test_errors(options, message):
    with pytest.raises(ValueError, match=message):
        surrogate_test(red(0, 50), **{"statistic": "DET"} | options)

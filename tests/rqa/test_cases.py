"""Small inputs whose right answers are known, and on which RQA tools have failed."""

import numpy as np
import pandas as pd
import pytest

from skrqa import (
    RQAFeatures,
    cross_rqa,
    joint_rqa,
    recurrence_profile,
    rqa,
    windowed_rqa,
)
from tests import reference
from tests.helpers import assert_same_result, one_warning

SMALL = [0.1, 0.5, 1.3, 0.7, 0.8, 1.4, 1.6, 1.2, 0.4, 1.1, 0.8, 0.2, 1.3]
PLAIN = {"dimension": 1, "delay": 1}


@pytest.mark.parametrize(
    ("convention", "expected"),
    [
        ("crp", [0.309091, 0.411765, 2.333333, 3, 0.636514, 0.411765, 2.8]),
        ("pyunicorn", [0.371901, 0.411765, 2.333333, 3, 0.636514, 0.4, 2.571429]),
        ("pyrqa", [0.371901, 0.411765, 2.333333, 3, 0.636514, 0.4, 2.571429]),
        ("accrqa", [0.371901, 0.555556, 3.571429, 3, 0.955700, 0.4, 2.571429]),
    ],
)
def test_one_plot_under_each_convention(convention, expected):
    options = {"dimension": 2, "delay": 2, "metric": "euclidean", "epsilon": 0.65}
    model = RQAFeatures(
        features=["RR", "det", "L", "Lmax", "ENTR", "Lam", "TT"],
        convention=convention,
        **options,
    )
    np.testing.assert_allclose(model.fit_transform([SMALL])[0], expected, atol=1e-6)


@pytest.mark.parametrize("standardize", [False, True])
def test_constant_signal(standardize):
    result = rqa(np.full(50, 0.7), epsilon=0.1, standardize=standardize, **PLAIN)
    assert (result.recurrence_rate, result.max_diagonal) == (1, 49)


def test_a_rate_under_ties_takes_the_smallest_radius_that_reaches_it():
    result = rqa([0, 1, 2, 3] * 10, recurrence_rate=0.1, **PLAIN)
    assert (result.epsilon, result.recurrence_rate) == (0, 9 / 39)


def test_white_lines_of_a_cycle():
    result = rqa(list(range(5)) * 8, epsilon=0, **PLAIN)
    assert np.flatnonzero(result.white_counts).tolist() == [4]
    assert result.mean_recurrence_time == 5


@pytest.mark.parametrize("swap", [1, -1])
def test_cross_plot_of_unequal_lengths(swap):
    result = cross_rqa(
        *[[0, 1, 2, 3], [9, 0, 1, 2, 3, 9]][::swap], epsilon=0.5, **PLAIN
    )
    assert (result.recurrence_rate, result.determinism, result.max_diagonal) == (
        1 / 6,
        1,
        4,
    )


def test_an_empty_plot_has_finite_measures():
    measures = rqa(np.arange(30), epsilon=0.5, **PLAIN).measures
    assert measures == dict.fromkeys(measures, 0) | {"epsilon": 0.5, "divergence": 1}


@pytest.mark.parametrize("is_cross", [False, True])
@pytest.mark.parametrize("options", [{}, {"epsilon": [0.5, 1], "standardize": True}])
def test_each_window_equals_its_slice(options, is_cross):
    pair = np.random.default_rng(0).normal(size=(1 + is_cross, 100))
    pair[0, [29, 55]] = np.nan
    windows = windowed_rqa(*pair, window=20, step=10, dimension=2, delay=2, **options)
    assert windows.starts.tolist() == list(range(0, 90, 10))
    for k, start in enumerate(windows.starts):
        function = cross_rqa if is_cross else rqa
        alone = function(*pair[:, start : start + 20], dimension=2, delay=2, **options)
        np.testing.assert_equal(
            {n: v[..., k] for n, v in windows.measures.items()}, alone.measures
        )


def test_windows_in_a_gap_are_nan_with_one_warning():
    x = np.sin(np.arange(90.0))
    x[30:60] = np.nan
    with pytest.warns(UserWarning, match="1 of 3 windows") as caught:
        windows = windowed_rqa(x, window=30, step=30, **PLAIN)
    assert (len(caught), np.isnan(windows.determinism).tolist()) == (
        1,
        [False, True, False],
    )


def test_a_positive_lag_means_that_y_follows_x():
    x = np.random.default_rng(0).normal(size=200)
    profile = recurrence_profile(x[7:], x[:-7], max_lag=12, epsilon=0, **PLAIN)
    assert profile.lags[profile.rate > 0].tolist() == [7]


@pytest.fixture
def integers():
    return np.random.default_rng(0).integers(0, 256, 150)


def _memory_mapped(x, folder):
    np.save(folder / "x.npy", x)
    return np.load(folder / "x.npy", mmap_mode="r")


FORMS = {
    "uint8": lambda x, _: x.astype(np.uint8),
    "big-endian int16": lambda x, _: x.astype(">i2"),
    "float16": lambda x, _: x.astype(np.float16),
    "float32": lambda x, _: x.astype(np.float32),
    "offset": lambda x, _: x + 1e9,
    "beyond floats": lambda x, _: x + 2**62,
    "uint64": lambda x, _: x.astype(np.uint64) + np.uint64(2**63),
    "objects": lambda x, _: x.astype(object),
    "list": lambda x, _: x.tolist(),
    "series": lambda x, _: pd.Series(x, index=x),
    "nullable": lambda x, _: pd.DataFrame({"x": [*x, None]}, dtype="Int64"),
    "strided": lambda x, _: np.repeat(x[::-1].astype(float), 2)[::-2],
    "padded": lambda x, _: np.append(x, [np.nan] * 40),
    "masked": lambda x, _: np.ma.masked_invalid(np.append(x, np.inf)),
    "memory-mapped": lambda x, folder: _memory_mapped(x.astype(float), folder),
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(
    "options", [{"epsilon": 40, "metric": "euclidean"}, {"standardize": True}]
)
def test_the_form_of_the_input_changes_nothing(form, options, integers, tmp_path):
    x = FORMS[form](integers, tmp_path)
    assert_same_result(rqa(x, **options), rqa(integers.astype(float), **options))


@pytest.mark.parametrize("metric", reference.METRICS)
@pytest.mark.parametrize("power", [-1000, -600, 600, 1015])
def test_extreme_magnitudes(metric, power, integers):
    options = {"dimension": 3, "delay": 1, "metric": metric}
    scaled, plain = rqa(np.ldexp(integers, power), **options), rqa(integers, **options)
    assert scaled.measures == plain.measures | {
        "epsilon": np.ldexp(plain.epsilon, power)
    }


@pytest.mark.parametrize(
    ("metric", "distance"), [("chebyshev", 4), ("euclidean", 5), ("manhattan", 7)]
)
def test_a_distance_equal_to_the_radius_recurs(metric, distance):
    states = [[0, 0], [3, 4]]
    assert rqa(states, epsilon=distance, metric=metric).recurrence_rate == 1
    assert (
        rqa(states, epsilon=np.nextafter(distance, 0), metric=metric).recurrence_rate
        == 0
    )


def test_an_artefact_barely_moves_the_automatic_choices(rossler):
    x = rossler[:4000, 0].copy()
    clean = rqa(x)
    x[1234] *= 1000
    dirty = rqa(x)
    assert (dirty.dimension, dirty.delay) == (clean.dimension, clean.delay)
    assert dirty.epsilon == pytest.approx(clean.epsilon, rel=0.01)


def test_a_sequence_of_radii_gives_each_result(integers):
    several = rqa(integers, recurrence_rate=[0.2, 0.01], **PLAIN)
    for k, rate in enumerate([0.2, 0.01]):
        one = rqa(integers, recurrence_rate=rate, **PLAIN)
        assert {
            name: value[k] for name, value in several.measures.items()
        } == one.measures
        np.testing.assert_array_equal(several.white_counts[k], one.white_counts)


@pytest.mark.parametrize("x", [[1.0], [1, 2, 3], [np.nan] * 9])
def test_too_short_gives_nan_and_says_so(x):
    with pytest.warns(UserWarning, match="too short") as caught:
        result = rqa(x, dimension=3, delay=2)
    assert np.isnan(list(result.measures.values())).all()
    assert caught[0].filename == __file__


def test_a_signal_jointly_with_itself_is_its_own_plot(integers):
    joint, own = joint_rqa(integers, 3 * integers), rqa(integers)
    assert joint.epsilon.tolist() == [own.epsilon, 3 * own.epsilon]
    assert joint.measures | {"epsilon": own.epsilon} == own.measures


def test_the_repr_shows_the_measures():
    text = repr(rqa(SMALL, dimension=2, delay=2, metric="euclidean", epsilon=0.65))
    assert "determinism=0.411765" in text
    assert "max_diagonal=3," in text


@pytest.mark.parametrize("swap", [1, -1])
def test_either_side_of_a_cross_plot_may_lack_states(swap, integers):
    with one_warning("too short"):
        result = cross_rqa(*[integers, [1.0, 2.0]][::swap], dimension=3, delay=1)
    assert np.isnan(list(result.measures.values())).all()
    gappy = integers.astype(float)
    gappy[50:100] = np.nan
    with one_warning("1 of 3 windows"):
        windows = windowed_rqa(*[integers, gappy][::swap], window=50, step=50, **PLAIN)
    assert np.isnan(windows.trend).tolist() == [False, True, False]

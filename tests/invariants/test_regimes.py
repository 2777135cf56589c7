import numpy as np
import pytest

from skrqa import fit_scaling_regimes
from skrqa._invariants.scaling.pooled import Curves

LENGTHS = np.arange(1, 251)


def broken(corner, fast, slow):
    return -fast * LENGTHS + (fast - slow) * np.maximum(LENGTHS - corner, 0)


@pytest.mark.parametrize("seed", range(30))
def test_a_synthetic_break_is_recovered(rng):
    corner, fast = rng.integers(15, 180), rng.uniform(0.02, 0.3)
    slow = fast / rng.uniform(2.2, 8)
    curves = (
        broken(corner, fast, slow)
        + rng.normal(0, [[0.01]] * 3, (3, 250))
        - [[1], [2], [4]]
    )
    result = fit_scaling_regimes(LENGTHS, curves)
    assert (result.n_regimes, result.status) == (2, "ok")
    assert result.breakpoint == pytest.approx(corner, abs=2)
    np.testing.assert_allclose(result.slopes, [-fast, -slow], rtol=0.05)


@pytest.mark.parametrize("seed", range(30))
def test_a_straight_line_has_one_regime(rng):
    slope, noise = rng.choice([0.002, 0.02, 0.7]), rng.choice([0, 0.01])
    result = fit_scaling_regimes(LENGTHS, -slope * LENGTHS + rng.normal(0, noise, 250))
    assert (result.n_regimes, result.breakpoint, result.status) == (1, 0, "ok")
    np.testing.assert_allclose(result.slopes, [-slope], rtol=0.05)


def test_a_slight_break_counts_if_it_is_sharp():
    assert fit_scaling_regimes(LENGTHS, broken(90, 0.05, 0.04)).breakpoint == 90


@pytest.mark.parametrize("with_counts", [False, True])
@pytest.mark.parametrize("slopes", [[0.03], [0.05, 0.01]])
def test_a_drooping_tail_is_never_a_regime(slopes, with_counts):
    curve = (
        broken(60, slopes[0], slopes[-1]) - 0.003 * np.maximum(LENGTHS - 190, 0) ** 2
    )
    counts = np.where(LENGTHS < 190, 5000, 10) if with_counts else None
    result = fit_scaling_regimes(LENGTHS, curve, line_counts=counts)
    np.testing.assert_allclose(-result.slopes, slopes, rtol=0.02)


def test_a_gradual_bend_is_unsettled():
    assert (
        fit_scaling_regimes(LENGTHS, -0.02 * LENGTHS - 1.5 * np.log(LENGTHS)).status
        == "unsettled"
    )


def test_the_unit_of_length_does_not_matter():
    result = fit_scaling_regimes(LENGTHS / 1000, broken(85, 0.045, 0.013))
    np.testing.assert_allclose([result.breakpoint, *result.slopes], [0.085, -45, -13])


def test_choices_by_hand():
    curve = broken(85, 0.045, 0.013)
    assert fit_scaling_regimes(LENGTHS, curve, n_regimes=1).n_regimes == 1
    assert fit_scaling_regimes(LENGTHS, -0.1 * LENGTHS, n_regimes=2).n_regimes == 2
    result = fit_scaling_regimes(LENGTHS, curve, fit_range=(10, 50))
    np.testing.assert_allclose([*result.fit_range, *result.slopes], [10, 50, -0.045])


@pytest.mark.parametrize("curve", [[-1.0, -2.0, -np.inf], [np.nan] * 3])
def test_too_few_points(curve):
    assert fit_scaling_regimes([1, 2, 3], curve).status == "too_short"


@pytest.mark.parametrize("seed", range(10))
def test_the_fast_corner_search_equals_trying_each_corner(rng):
    x = np.arange(1.0, 41)
    curves = Curves.of(
        x,
        rng.normal(size=(3, 40)).cumsum(axis=1),
        rng.random((3, 40)) * (x < [[20], [30], [99]]),
    )
    misfits = [curves.misfit(x, np.maximum(x - corner, 0)) for corner in x[2:-2]]
    assert curves.best_corner(0, np.inf) == x[2 + np.argmin(misfits)]


def test_bad_curves_are_refused():
    with pytest.raises(ValueError, match="lengths must be a strictly increasing"):
        fit_scaling_regimes([1, 1, 2], [0, 0, 0])
    with pytest.raises(ValueError, match=r"log_probability must be of shape \(3,\)"):
        fit_scaling_regimes([1, 2, 3], [0, 0])

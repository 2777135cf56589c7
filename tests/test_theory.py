import numpy as np
import pytest
from scipy import stats

from skrqa.theory import noise_diagonal_probability, noise_recurrence_probability

RADII = np.array([0, 1e-4, 0.3, 1, 2.5, 40])


@pytest.mark.parametrize(
    ("law", "exact"),
    [
        (stats.norm(3, 2), noise_recurrence_probability(RADII, "gaussian", scale=2)),
        (stats.uniform(-1, 2), noise_recurrence_probability(RADII, "uniform", scale=2)),
        (stats.expon, 1 - np.exp(-RADII)),
        (stats.cauchy(), 2 / np.pi * np.arctan(RADII / 2)),
    ],
)
def test_integration_meets_closed_forms(law, exact):
    np.testing.assert_allclose(
        noise_recurrence_probability(RADII, law), exact, rtol=1e-6
    )


def test_lines_are_powers():
    expected = [[0.36, 0.1296], [1, 1]]
    np.testing.assert_allclose(
        noise_diagonal_probability([0.2, 7], 2, "uniform"), expected
    )


@pytest.mark.parametrize("law", ["pink", stats.poisson(2), stats.gamma])
def test_unusable_distributions_are_refused(law):
    with pytest.raises(ValueError, match="distribution must be"):
        noise_recurrence_probability(1, law)

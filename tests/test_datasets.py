import numpy as np
import pytest
from scipy.integrate import solve_ivp

from skrqa import datasets


@pytest.mark.parametrize("name", datasets.__all__)
def test_a_seed_fixes_the_signal(name):
    first, again, other = (
        getattr(datasets, name)(20, random_state=s)[0] for s in (0, 0, 1)
    )
    np.testing.assert_array_equal(first, again)
    assert not np.array_equal(first, other)


@pytest.mark.parametrize(
    ("make", "field"),
    [
        (
            datasets.make_rossler,
            lambda x, y, z: (-y - z, x + 0.2 * y, 0.2 + z * (x - 5.7)),
        ),
        (
            datasets.make_lorenz,
            lambda x, y, z: (10 * (y - x), x * (28 - z) - y, x * y - 8 / 3 * z),
        ),
    ],
)
def test_flows_solve_their_equations(make, field):
    orbit = make(10, dt=0.035, random_state=0)
    times = 0.035 * np.arange(10)
    exact = solve_ivp(
        lambda _, p: field(*p), (0, 1), orbit[0], t_eval=times, rtol=1e-10
    )
    np.testing.assert_allclose(orbit, exact.y.T, atol=1e-3)


def test_an_orbit_that_escapes_is_refused():
    with pytest.raises(ValueError, match="escapes"):
        datasets.make_henon(a=3)

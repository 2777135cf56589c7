"""Seeded signals from systems whose invariants are known."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from skrqa._input.budget import check_fits_in_memory, check_fits_in_time
from skrqa._input.options import check_dt, check_integer, check_random_state, check_real
from skrqa._typing import Floats, Ints

__all__ = [
    "make_henon",
    "make_logistic",
    "make_lorenz",
    "make_rossler",
    "make_signals",
    "make_skew_tent",
]

_Point = tuple[float, float, float]
_LONGEST_STEP = 0.01
_MAP_TRANSIENT = 1000
# What a sample takes as Python objects, and a step as cells of a plot.
_BYTES_PER_SAMPLE, _CELLS_PER_STEP = 100, 10_000


def _bounded(orbit: Floats, parameters: str) -> Floats:
    if not (np.abs(orbit) < 1e12).all():
        raise ValueError(
            f"The orbit escapes to infinity with {parameters}; "
            "choose values nearer to the defaults."
        )
    return orbit


def _check_length(n_times: Any, steps_per_sample: float = 1) -> int:
    count, what = check_integer(n_times, "n_times", 1), f"An orbit with {n_times=}"
    check_fits_in_memory(_BYTES_PER_SAMPLE * count, what, "Lower n_times.")
    check_fits_in_time(
        _CELLS_PER_STEP * count * steps_per_sample,
        what,
        "Lower n_times or dt.",
        is_watched=True,
    )
    return count


def _integrate(
    field: Callable[[float, float, float], _Point],
    start: Floats,
    n_times: int,
    dt: float,
    transient: float,
) -> Floats:
    """Sample a flow with fourth-order Runge-Kutta steps, after a transient time."""
    dt = check_dt(dt)
    n_times = _check_length(n_times, max(dt / _LONGEST_STEP, 1))
    n_steps = max(int(np.ceil(dt / _LONGEST_STEP - 1e-9)), 1)
    x, y, z = start.tolist()
    orbit = np.empty((n_times, 3))
    h, count = _LONGEST_STEP, round(transient / _LONGEST_STEP)
    for sample in range(n_times):
        half, sixth = h / 2, h / 6
        for _ in range(count):
            x1, y1, z1 = field(x, y, z)
            x2, y2, z2 = field(x + half * x1, y + half * y1, z + half * z1)
            x3, y3, z3 = field(x + half * x2, y + half * y2, z + half * z2)
            x4, y4, z4 = field(x + h * x3, y + h * y3, z + h * z3)
            x += sixth * (x1 + 2 * (x2 + x3) + x4)
            y += sixth * (y1 + 2 * (y2 + y3) + y4)
            z += sixth * (z1 + 2 * (z2 + z3) + z4)
        orbit[sample] = x, y, z
        h, count = dt / n_steps, n_steps
    return orbit


def _iterate(step: Callable[[Any], Any], point: Any, n_times: int) -> Floats:
    orbit = []
    for _ in range(_MAP_TRANSIENT + _check_length(n_times)):
        point = step(point)
        orbit.append(point)
    return np.array(orbit[_MAP_TRANSIENT:])


def make_rossler(
    n_times: int = 10_000,
    *,
    dt: float = 0.2,
    a: float = 0.2,
    b: float = 0.2,
    c: float = 5.7,
    random_state: Any = None,
) -> Floats:
    """Sample the Rössler flow, after a transient of 1,000 time units.

    Parameters
    ----------
    n_times : int, default=10000
        Number of samples.
    dt : float, default=0.2
        Time between samples. Runge-Kutta steps are at most 0.01 long.
    a, b, c : float, default=0.2, 0.2, 5.7
        The flow is ``(-y - z, x + a y, b + z (x - c))``.
    random_state : int, Generator, RandomState or None, default=None
        Chooses the starting point.

    Returns
    -------
    ndarray of shape (n_times, 3)
        The trajectory.

    Examples
    --------
    >>> from skrqa.datasets import make_rossler
    >>> make_rossler(100, random_state=0).shape
    (100, 3)
    """
    a, b, c = check_real(a, "a"), check_real(b, "b"), check_real(c, "c")
    start = check_random_state(random_state).uniform([1, 1, 0], [4, 4, 0.1])
    orbit = _integrate(
        lambda x, y, z: (-y - z, x + a * y, b + z * (x - c)), start, n_times, dt, 1000
    )
    return _bounded(orbit, f"{a=}, {b=}, {c=}")


def make_lorenz(
    n_times: int = 10_000,
    *,
    dt: float = 0.05,
    sigma: float = 10.0,
    rho: float = 28.0,
    beta: float = 8 / 3,
    random_state: Any = None,
) -> Floats:
    """Sample the Lorenz flow, after a transient of 50 time units.

    Parameters
    ----------
    n_times : int, default=10000
        Number of samples.
    dt : float, default=0.05
        Time between samples. Runge-Kutta steps are at most 0.01 long.
    sigma, rho, beta : float, default=10, 28, 8/3
        The flow is ``(sigma (y - x), x (rho - z) - y, x y - beta z)``.
    random_state : int, Generator, RandomState or None, default=None
        Chooses the starting point.

    Returns
    -------
    ndarray of shape (n_times, 3)
        The trajectory.

    Examples
    --------
    >>> from skrqa.datasets import make_lorenz
    >>> make_lorenz(100, random_state=0).shape
    (100, 3)
    """
    sigma, rho = check_real(sigma, "sigma"), check_real(rho, "rho")
    beta = check_real(beta, "beta")

    def field(x: float, y: float, z: float) -> _Point:
        return sigma * (y - x), x * (rho - z) - y, x * y - beta * z

    start = check_random_state(random_state).uniform([-10, -10, 15], [10, 10, 30])
    orbit = _integrate(field, start, n_times, dt, 50)
    return _bounded(orbit, f"{sigma=}, {rho=}, {beta=}")


def make_henon(
    n_times: int = 10_000, *, a: float = 1.4, b: float = 0.3, random_state: Any = None
) -> Floats:
    """Iterate the Hénon map, after a transient of 1,000 steps.

    Parameters
    ----------
    n_times : int, default=10000
        Number of samples.
    a, b : float, default=1.4, 0.3
        The map is ``(1 - a x**2 + y, b x)``.
    random_state : int, Generator, RandomState or None, default=None
        Chooses the starting point.

    Returns
    -------
    ndarray of shape (n_times, 2)
        The orbit.

    Examples
    --------
    >>> from skrqa.datasets import make_henon
    >>> make_henon(100, random_state=0).shape
    (100, 2)
    """
    a, b = check_real(a, "a"), check_real(b, "b")
    start = check_random_state(random_state).uniform(-0.1, 0.1, 2).tolist()
    orbit = _iterate(lambda p: (1 - a * p[0] * p[0] + p[1], b * p[0]), start, n_times)
    return _bounded(orbit, f"{a=}, {b=}")


def _iterate_on_unit_interval(
    step: Callable[[float], float], n_times: int, random_state: Any
) -> Floats:
    # Rounding can land an orbit on the fixed point at 0, and does so within 53 steps
    # when the slopes are powers of two. A nudge in the last digits prevents that.
    rng = check_random_state(random_state)
    start = rng.uniform(0.1, 0.9)
    return _iterate(lambda x: step(x) * (1 - 1e-14 * rng.random()), start, n_times)


def make_logistic(
    n_times: int = 10_000, *, r: float = 4.0, random_state: Any = None
) -> Floats:
    """Iterate the logistic map, after a transient of 1,000 steps.

    Parameters
    ----------
    n_times : int, default=10000
        Number of samples.
    r : float, default=4.0
        The map is ``r x (1 - x)``, with ``0 < r <= 4``. At 4, K2 is ln 2.
    random_state : int, Generator, RandomState or None, default=None
        Chooses the orbit.

    Returns
    -------
    ndarray of shape (n_times,)
        The orbit.

    Examples
    --------
    >>> from skrqa.datasets import make_logistic
    >>> make_logistic(4, r=2.0, random_state=0).round(3)
    array([0.5, 0.5, 0.5, 0.5])
    """
    r = check_real(r, "r", above=0, at_most=4)
    return _iterate_on_unit_interval(lambda x: r * x * (1 - x), n_times, random_state)


def make_skew_tent(
    n_times: int = 10_000, *, a: float = 0.3, random_state: Any = None
) -> Floats:
    """Iterate the skew tent map, after a transient of 1,000 steps.

    Parameters
    ----------
    n_times : int, default=10000
        Number of samples.
    a : float, default=0.3
        Position of the peak, between 0 and 1. K2 is ``-ln(a**2 + (1 - a)**2)``.
    random_state : int, Generator, RandomState or None, default=None
        Chooses the orbit.

    Returns
    -------
    ndarray of shape (n_times,)
        The orbit.

    Examples
    --------
    >>> from skrqa.datasets import make_skew_tent
    >>> print(make_skew_tent(random_state=0).mean().round(1))
    0.5
    """
    a = check_real(a, "a", above=0, below=1)
    return _iterate_on_unit_interval(
        lambda x: x / a if x <= a else (1 - x) / (1 - a), n_times, random_state
    )


def make_signals(
    n_signals: int = 90,
    n_times: int = 500,
    *,
    noise: float = 0.3,
    random_state: Any = None,
) -> tuple[Floats, Ints]:
    """Make a labelled collection of oscillations that differ in their dynamics.

    Class 0 is a Rössler cycle of period two, class 1 is Rössler chaos, and class 2 is
    linear noise with the spectrum of that chaos. All have unit variance, before the
    measurement noise, and about the same main period.

    Parameters
    ----------
    n_signals : int, default=90
        Number of signals; the classes take turns.
    n_times : int, default=500
        Length of each signal.
    noise : float, default=0.3
        Standard deviation of the added white noise.
    random_state : int, Generator, RandomState or None, default=None
        Chooses the signals.

    Returns
    -------
    X : ndarray of shape (n_signals, n_times)
        The signals.
    y : ndarray of shape (n_signals,)
        Their classes.

    Examples
    --------
    >>> from skrqa.datasets import make_signals
    >>> X, y = make_signals(6, 200, random_state=0)
    >>> X.shape, y
    ((6, 200), array([0, 1, 2, 0, 1, 2]))
    """
    n_signals = check_integer(n_signals, "n_signals", 1)
    n_times = check_integer(n_times, "n_times", 2)
    check_fits_in_memory(
        32 * n_signals * n_times, f"{n_signals=} of {n_times=}", "Lower either."
    )
    noise = check_real(noise, "noise", at_least=0)
    rng = check_random_state(random_state)
    y = np.arange(n_signals) % 3
    X = np.empty((n_signals, n_times))
    for label, c in enumerate([3.5, 5.7, 5.7][:n_signals]):
        count = int((y == label).sum())
        orbit = make_rossler(count * n_times, c=c, random_state=rng)
        X[y == label] = orbit[:, 0].reshape(count, n_times)
    spectra = np.fft.rfft(X[y == 2])
    phases = np.exp(2j * np.pi * rng.uniform(size=spectra.shape))
    X[y == 2] = np.fft.irfft(spectra * phases, n_times)
    X = (X - X.mean(axis=1, keepdims=True)) / X.std(axis=1, keepdims=True)
    return X + noise * rng.standard_normal(X.shape), y

"""Measure how often each test and band rejects a true null, and how often a false one.

The level is 5% throughout. Tests are two-sided, with 39 surrogates; the power of the
shifts is that of the default 199.
"""

import argparse
from pathlib import Path

import numpy as np
from _measure import header, row
from joblib import Parallel, delayed
from matplotlib import pyplot
from scipy.signal import lfilter

import skrqa

N_TIMES, WINDOW, BASELINE, MAX_LAG = 500, 400, 2000, 20


def linear(rng, n_times, *coefficients):
    noise = rng.normal(size=n_times + 500)
    series = lfilter([1], [1, *np.negative(coefficients)], noise)[500:]
    return series / series.std()


NOISES = {
    "white": lambda rng, n: linear(rng, n),
    "AR(1), 0.95": lambda rng, n: linear(rng, n, 0.95),
    "resonant": lambda rng, n: linear(rng, n, 1.6, -0.8),
    "skewed": lambda rng, n: np.exp(0.83 * linear(rng, n, 0.8)),
    "rectified": lambda rng, n: linear(rng, n, 0.8).clip(0),
}


def is_nonlinear(x, rng, **options):
    test = skrqa.surrogate_test(x, "DET", n_surrogates=39, random_state=rng, **options)
    return test.p_value <= 0.05


def are_coupled(x, y, rng, statistic="RR", count=39, **options):
    test = skrqa.surrogate_test(
        x, statistic, y=y, n_surrogates=count, random_state=rng, **options
    )
    return test.p_value <= 0.05


def leaves_profile_band(x, y):
    """Say so for each lag, from -MAX_LAG on."""
    found = skrqa.recurrence_profile(
        x, y, max_lag=MAX_LAG, confidence=0.95, standardize=True
    )
    return (found.rate < found.lower) | (found.rate > found.upper)


def leaves_baseline(x, measure="determinism"):
    """Say so for the last window, which follows the baseline."""
    found = skrqa.windowed_rqa(
        x, window=WINDOW, step=WINDOW, baseline=(0, len(x) - WINDOW), features=measure
    )
    value, lower, upper = (
        one[measure][-1] for one in (found.measures, found.lower, found.upper)
    )
    return not lower <= value <= upper


def pair(make, rng):
    return make(rng, N_TIMES), make(rng, N_TIMES)


NULLS = {
    "one signal, DET": lambda make, rng: is_nonlinear(make(rng, N_TIMES), rng),
    "the same by iaaft": lambda make, rng: is_nonlinear(
        make(rng, N_TIMES), rng, method="iaaft"
    ),
    "joint, RR": lambda make, rng: are_coupled(*pair(make, rng), rng),
    "joint, DET": lambda make, rng: are_coupled(*pair(make, rng), rng, "DET"),
    "cross, RR": lambda make, rng: are_coupled(*pair(make, rng), rng, coupling="cross"),
    "cross, DET": lambda make, rng: are_coupled(
        *pair(make, rng), rng, "DET", coupling="cross"
    ),
    "profile, each lag": lambda make, rng: leaves_profile_band(*pair(make, rng)).mean(),
    "window, DET": lambda make, rng: leaves_baseline(make(rng, BASELINE + WINDOW)),
    "window, L, baseline of two": lambda make, rng: leaves_baseline(
        make(rng, 3 * WINDOW), "mean_diagonal"
    ),
}


def share(trial, *arguments):
    def run(seed):
        return trial(*arguments, np.random.default_rng([options.seed, seed]))

    return np.mean(Parallel(options.jobs)(map(delayed(run), range(options.runs))))


def driven(gain, rng):
    x = linear(rng, N_TIMES, 0.9)
    return x, gain * x + linear(rng, N_TIMES, 0.9)


def peaks_at_lag_0(gain, rng):
    return leaves_profile_band(*driven(gain, rng))[MAX_LAG]


def changed(later, rng):
    return np.r_[linear(rng, BASELINE, 0.7), linear(rng, WINDOW, later)]


def noisy_henon(noise, rng):
    x = skrqa.datasets.make_henon(N_TIMES, random_state=rng)[:, 0]
    return x + noise * x.std() * rng.normal(size=N_TIMES)


# Each curve: what varies, its values, and the trials along it.
CURVES = {
    "gain of x in y": (
        [0.25, 0.5, 1, 1.5, 2],
        {
            "joint, RR": lambda gain, rng: are_coupled(
                *driven(gain, rng), rng, "RR", 199
            ),
            "joint, DET": lambda gain, rng: are_coupled(
                *driven(gain, rng), rng, "DET", 199
            ),
            "cross, RR": lambda gain, rng: are_coupled(
                *driven(gain, rng), rng, "RR", 199, coupling="cross", standardize=True
            ),
            "profile, lag 0": peaks_at_lag_0,
        },
    ),
    "AR(1) after the change from 0.7": (
        [0.75, 0.8, 0.85, 0.9, 0.95],
        {"window, DET": lambda later, rng: leaves_baseline(changed(later, rng))},
    ),
    "noise on Hénon, in standard deviations": (
        [0.1, 0.2, 0.3, 0.5, 0.8],
        {
            "one signal, DET": lambda noise, rng: is_nonlinear(
                noisy_henon(noise, rng), rng
            )
        },
    ),
}


def levels():
    header("test", *NOISES)
    for name, trial in NULLS.items():
        if not options.tests or name in options.tests:
            row(name, *[f"{share(trial, make):.1%}" for make in NOISES.values()])


def power():
    figure, axes = pyplot.subplots(1, 3, figsize=(12, 3.4), layout="constrained")
    for ax, (label, (values, trials)) in zip(axes, CURVES.items(), strict=True):
        header(label, *values)
        for name, trial in trials.items():
            found = [share(trial, value) for value in values]
            row(name, *[f"{one:.0%}" for one in found])
            ax.plot(values, found, "o-", label=name)
        ax.axhline(0.05, color="0.5", linestyle=":")
        ax.set(xlabel=label, ylabel="share found", ylim=(0, 1.03))
        ax.legend()
    options.figures.mkdir(exist_ok=True)
    figure.savefig(options.figures / "power.png", dpi=90)


parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("part", choices=["levels", "power"])
parser.add_argument("--tests", nargs="+", choices=NULLS)
parser.add_argument("--runs", type=int, default=400)
parser.add_argument("--seed", type=int, default=0)
parser.add_argument("--jobs", type=int, default=-1)
parser.add_argument("--figures", type=Path, default=Path("figures"))
options = parser.parse_args()
(levels if options.part == "levels" else power)()

"""Score K2 and D2, with default options, on systems whose values are known.

Noise has no right value, so every "ok" on it is wrong. Choose methods and defaults on
the development part only: the held-out part shows whether they carry over.
"""

import argparse
import warnings
from collections import defaultdict
from typing import NamedTuple

import _true_values
import numpy as np
from _measure import header, row
from _systems import PARTS, systems_of
from joblib import Parallel, delayed
from scipy.stats import gmean

import skrqa

N_SHORT, NOISE_SHARE = 10_000, 0.05
# How far outside the reference range a value is still right, as a share of the nearer
# end. The K2 reference is itself approximate, so K2 has more room.
TOLERANCE = {"k2": 0.2, "d2": 0.1}
# A share of zero leaves no room, so a true zero has these. K2's is in nats per sample.
TOLERANCE_AT_ZERO = {"k2": 0.002, "d2": 0.1}
# The title of each estimator, with what it estimates and the views that it is given.
ESTIMATORS = {
    "K2, lines": (skrqa.recurrence_entropy, "k2", ["clean", "noisy", "long"]),
    "K2, GP": (skrqa.gp_entropy, "k2", ["clean"]),
    "D2": (skrqa.correlation_dimension, "d2", ["clean", "noisy", "long"]),
}


class Verdict(NamedTuple):
    is_ok: bool
    is_right: bool
    is_covered: bool
    relative_stderr: float


def views(orbit):
    """Return the signals of each view. The short ones do not overlap in time."""
    first = orbit[:, 0]
    clean = [first[:N_SHORT]]
    if orbit.shape[1] > 1:
        clean.append(orbit[N_SHORT : 2 * N_SHORT])
    noise = NOISE_SHARE * first.std() * np.random.default_rng(0).normal(size=N_SHORT)
    return {"clean": clean, "noisy": [first[-N_SHORT:] + noise], "long": [first]}


def judge(result, quantity, truth, dt):
    value, is_ok = getattr(result, quantity), result.status == "ok"
    has_size = value and truth and truth[f"{quantity}_high"]
    relative_stderr = result.stderr / value if has_size else np.nan
    if truth is None or not np.isfinite(value):
        return Verdict(is_ok, False, False, relative_stderr)
    nearest = np.clip(value, truth[f"{quantity}_low"], truth[f"{quantity}_high"])
    if nearest:
        allowed = TOLERANCE[quantity] * nearest
    else:
        allowed = TOLERANCE_AT_ZERO[quantity] / (dt if quantity == "k2" else 1)
    miss = abs(value - nearest)
    return Verdict(is_ok, miss <= allowed, miss <= 2 * result.stderr, relative_stderr)


def verdicts(orbit, truth, dt):
    signals, found = views(orbit), []
    for title, (estimator, quantity, its_views) in ESTIMATORS.items():
        options = {"dt": dt} if quantity == "k2" else {}
        for view in its_views:
            for signal in signals[view]:
                # The status repeats what the warnings say.
                with warnings.catch_warnings(action="ignore"):
                    result = estimator(signal, **options)
                found.append((title, view, judge(result, quantity, truth, dt)))
    return found


def figures(group):
    ok = [one for one in group if one.is_ok]
    n_ok_right = sum(one.is_right for one in ok)
    stderrs = [one.relative_stderr for one in ok if np.isfinite(one.relative_stderr)]
    return (
        len(group),
        f"{np.mean([one.is_right for one in group]):.0%}",
        f"{n_ok_right / len(group):.0%}",
        len(ok),
        len(ok) - n_ok_right,
        f"{np.mean([one.is_covered for one in ok]):.0%}" if ok else "–",
        f"{np.median(stderrs):.1%}" if stderrs else "–",
    )


def score(systems):
    truths = _true_values.load()
    results = Parallel(-1)(
        delayed(verdicts)(
            system.simulate(),
            None if kind == "noise" else truths[system.name],
            system.dt or 1,
        )
        for kind, system in systems
    )
    groups = defaultdict(list)
    for (kind, _), found in zip(systems, results, strict=True):
        for title, view, verdict in found:
            groups[title, kind, view].append(verdict)
    header(
        "estimator",
        "kind",
        "view",
        "runs",
        "right",
        "ok and right",
        "ok",
        "ok but wrong",
        "ok within 2 `stderr`",
        "median `stderr` of ok",
    )
    for key in sorted(groups):
        row(*key, *figures(groups[key]))


def score_the_equations(systems):
    """Show what a short record allows: read K2 from its true stretching."""
    truths, is_right = _true_values.load(), []
    for system in (system for kind, system in systems if kind == "flow"):
        truth = truths[system.name]
        growth = _true_values.log_stretches(system, system.simulate(2 * N_SHORT + 1))
        for part in np.split(growth, 2):
            try:
                k2 = gmean(_true_values.k2_readings(part)) / system.dt
            except (ValueError, ZeroDivisionError):  # too little stretching to read
                k2 = np.nan
            nearest = np.clip(k2, truth["k2_low"], truth["k2_high"])
            is_right.append(abs(k2 - nearest) <= TOLERANCE["k2"] * nearest)
    print(
        f"\nFrom the equations' own stretching along {N_SHORT:,} samples, K2 is right "
        f"in {np.mean(is_right):.0%} of {len(is_right)} runs."
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--part", choices=PARTS, default="development")
    systems = systems_of(parser.parse_args().part)
    score(systems)
    score_the_equations(systems)

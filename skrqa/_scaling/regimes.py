"""Find the straight stretches of ln P(l).

Every rule compares lengths with lengths, or counts lines or nats of decay, so none
depends on the system, the sampling rate or the unit.
"""

from typing import Any, NamedTuple

import numpy as np

from skrqa._input.options import refuse
from skrqa._scaling.pooled import Curves
from skrqa._typing import Array, Floats

# Where fewer lines remain, over both triangles, a curve is noise.
FEWEST_LINES = 50
# Nats of decay in which pairs have not yet lined up with the unstable direction.
_TRANSIENT = 0.75
# The slow regime is read up to this multiple of the break, or for this many nats.
_REACH, _DEPTH = 2.5, 1.5
# Ratios of an earlier slope to a later one: from which a curve is not straight, has
# two regimes, and has two that are distinct however round the corner.
_BENT, _TWO, _DISTINCT = 1.3, 1.5, 1.95
# A corner is sharp if a smooth bend fits this many times worse than a broken line.
_SHARP = 10.0
# Less decay than this, in nats, says nothing about a slope.
_SHALLOW = 0.25


class Regimes(NamedTuple):
    """The points in each regime, from the fast one to the slow one."""

    parts: tuple[Curves, ...]
    corner: float
    status: str


def check_n_regimes(value: Any) -> int | str:
    if isinstance(value, bool) or np.ndim(value) or value not in ("auto", 1, 2):
        refuse("n_regimes", value, "'auto', 1 or 2")
    return value


def decay(curves: Curves) -> float:
    """Give the decay over the whole range, in nats."""
    return -curves.slope * np.ptp(curves.used) if curves.used.size else np.nan


def _is_flat(curves: Curves) -> bool:
    return abs(decay(curves)) < _SHALLOW and curves.used[-1] > 2 * curves.used[0]


def _ratio(earlier: Curves, later: Curves) -> float:
    """Compare two slopes; a level or rising later part is infinitely shallower."""
    if not earlier.slope < -1e-9 * abs(earlier.y).max() / np.ptp(earlier.x):
        return np.nan
    return np.inf if later.slope >= 0 else earlier.slope / later.slope


def _without_droop(curve: Curves) -> Curves:
    """Cut a tail that gets steeper: the last few lines running out, never a regime."""
    while len(used := curve.used) > 8:
        tail = curve.within(used[len(used) // 2], np.inf)
        corner = tail.best_corner(0, np.inf)
        before, after = tail.within(0, corner), tail.within(corner, np.inf)
        misfit = np.sqrt(before.misfit(tail.x) / max(len(before.used) - 2, 1))
        sag = (before.slope - after.slope) * (used[-1] - corner)
        if not (_ratio(after, before) > 1.15 and sag > 5 * misfit):
            break
        curve = curve.within(0, corner - 1e-9)
    return curve


def supported(
    lengths: Array, log_probability: Floats, line_counts: Array | None
) -> Curves:
    """Weigh each point by the lines behind it, and hide the starved tail."""
    if line_counts is not None:
        # A signal too short for the usual limit still gets its best estimate.
        fewest = max(min(FEWEST_LINES, line_counts.max(initial=0) / 8), 1)
        weights = (line_counts >= fewest) * line_counts**0.25
        return Curves.of(lengths, log_probability, weights)
    each = [Curves.of(lengths, y[None], np.ones(1)) for y in log_probability]
    weights = np.vstack([_without_droop(curve).weights for curve in each])
    return Curves.of(lengths, log_probability, weights)


def _after_transient(curves: Curves) -> float:
    first, last = curves.used[[0, -1]]
    alive = curves.weights > 0
    heights = curves.y[np.arange(len(alive)), alive.argmax(axis=1), None]
    fallen = (alive & (curves.y < heights - _TRANSIENT)).sum(axis=0)
    is_over = 2 * fallen >= alive.sum(axis=0)
    corner = np.nan_to_num(curves.best_corner(0, np.inf), nan=last)
    return min(
        curves.x[is_over & (fallen > 0)].min(initial=last), first + (corner - first) / 3
    )


def _lowest_reaching(curves: Curves, length: float) -> Curves:
    """Leave out the large radii where three smaller ones get far enough.

    K2 is a limit of small radii, and large ones underestimate it.
    """
    heights = np.where(curves.weights > 0, curves.y, -np.inf).max(axis=1)
    reaching = np.sort(heights[curves.reach >= length])
    return curves.only(heights <= reaching[2]) if len(reaching) > 3 else curves


def _drift(curves: Curves, first: float, middle: float, last: float) -> float:
    """Compare two stretches, in those curves that cover most of both."""
    last = min(last, curves.used[-1])
    lasting = curves.only(curves.reach >= (middle + last) / 2)
    return _ratio(lasting.within(first, middle), lasting.within(middle, last))


def _sharpened(curves: Curves) -> Curves:
    """Weigh the well-filled points more, which steadies a fit but shortens its view."""
    return curves._replace(weights=curves.weights**3)


def _find_corner(curves: Curves, latest: float) -> float:
    corner = _sharpened(curves).best_corner(0, latest)
    # The far tail wanders, and must not drag the corner after it.
    for _ in range(2):
        near = curves.within(0, 3 * corner).best_corner(0, latest)
        corner = corner if np.isnan(near) else near
    return corner


def _is_sharp(curves: Curves, corner: float, origin: float) -> bool:
    broken = curves.misfit(curves.x, np.maximum(curves.x - corner, 0))
    smooth = curves.misfit(curves.x, np.log(np.maximum(curves.x - origin, 0) + 1))
    return smooth > _SHARP * broken


def _starts_straight(whole: Curves, late: Curves) -> bool:
    """Whether there is no transient, so that the best-filled points can be used."""
    first, last = whole.used[0], late.used[0]
    halves = (
        whole.within(first, (first + last) / 2),
        whole.within((first + last) / 2, last),
    )
    ratios = np.array([_ratio(*halves), _ratio(halves[1], _sharpened(late))])
    return bool((np.abs(ratios - 1) < [0.05, 0.2]).all())


def find_regimes(curves: Curves, n_regimes: int | str = "auto") -> Regimes:
    """Decide between one regime and two, and say whether the last has settled."""
    if len(curves.used) < 5:
        return Regimes((_sharpened(curves),), 0.0, "too_short")
    origin, first, end = curves.used[0], _after_transient(curves), curves.used[-1]
    whole, curves = curves, curves.within(first, end)
    late = curves.within(first + (end - first) / 6, end)
    corner = _find_corner(curves, origin + 0.85 * (end - origin))
    if np.isnan(corner):
        return Regimes(
            (_sharpened(late),), 0.0, "too_short" if n_regimes == 2 else "ok"
        )

    fast, tail = curves.within(0, corner), curves.within(max(corner, late.used[0]), end)
    stop = corner + _DEPTH / max(-tail.slope, 1e-300)
    stop = min(max(stop, _REACH * corner), end)
    ratio = _ratio(fast, _sharpened(curves.within(corner, stop)))
    is_sharp = _is_sharp(curves.within(0, stop), corner, origin)
    # A map's first few steps are a transient, however steep.
    is_real = ((origin <= curves.x) & (curves.x < corner)).sum() >= 5
    is_real &= decay(fast) > _SHALLOW or (is_sharp and corner < end / 2)
    has_two = is_real and ratio >= (1.1 if is_sharp else _TWO)
    # A curve that still bends is nearest to its limit at the far end.
    far = curves.within(max(2 * corner, end / 3) if 3 * corner < end else corner, end)

    if n_regimes == 1 or (n_regimes == "auto" and not has_two):
        if _is_flat(late):
            return Regimes((late,), 0.0, "ok")
        if is_real and _ratio(fast, _sharpened(late)) > _BENT:
            return Regimes((far,), 0.0, "unsettled")
        straight = whole if _starts_straight(whole, late) else late
        return Regimes((_sharpened(straight),), 0.0, "ok")
    if _is_flat(tail):
        return Regimes((fast, tail), corner, "ok")
    drift = _drift(curves, corner, corner + (stop - corner) / 3, stop)
    is_distinct = is_sharp or _ratio(fast, curves.within(corner, stop)) >= _DISTINCT
    if has_two and (drift > _TWO or not is_distinct):
        return Regimes((fast, far), corner, "unsettled")
    slow = _lowest_reaching(curves, (corner + 2 * stop) / 3).within(corner, stop)
    status = "unsettled" if drift > _BENT else "ok"
    return Regimes((fast, _sharpened(slow)), corner, status)


def regimes_within(
    curves: Curves, limits: tuple[float, float], n_regimes: int | str
) -> Regimes:
    """Fit a range that was chosen by hand."""
    curves = curves.within(*limits)
    corner = curves.best_corner(*limits) if n_regimes == 2 else np.nan
    if np.isnan(corner):
        is_enough = len(curves.used) > 1 and n_regimes != 2
        return Regimes((_sharpened(curves),), 0.0, "ok" if is_enough else "too_short")
    slow = _sharpened(curves.within(corner, np.inf))
    return Regimes((curves.within(0, corner), slow), corner, "ok")

"""Kernels that find where an orbit passes a state, and follow those passes in time."""

from typing import NamedTuple

from skrqa._engine.kernels.checks import require
from skrqa._engine.kernels.distance_kernels import Coordinates, add_coordinates
from skrqa._engine.kernels.distance_vectors import LANES, zero_lanes
from skrqa._engine.kernels.intrinsics import Pointer, pointer
from skrqa._engine.kernels.jit import inlined, kernel
from skrqa._engine.kernels.word_vectors import store_vector
from skrqa._typing import Floats, Ints

# In one step a partner may gain or lose this many samples. Neighbours move at nearly
# one speed, so a pass that is further off belongs to another turn of the orbit.
MOST_SLIDE = 3


class PassSearch(NamedTuple):
    """What counts as a pass of one signal.

    ``euclidean`` compares the states with each other. ``to_foot`` compares them, in the
    chosen metric, with one point, which the kernel writes to its columns. ``limits``
    are raw and descend. No pass has a squared distance above its column's ``reach``.
    Only ``lags[0] <= j - i < lags[1]`` is searched, and ``lags[0]`` is at least 1.
    """

    euclidean: Coordinates
    to_foot: Coordinates
    limits: Floats
    reach: Floats
    lags: tuple[int, int]


class PassScratch(NamedTuple):
    """Room for ``n_states + LANES`` squares, and for three rows of passes.

    A pass has a column, a number of limits that hold it, and a length for each.
    """

    squares: Floats
    columns: Ints
    depths: Ints
    lengths: Ints


@inlined
def _distance_to_track(search: PassSearch, i: int, j: int) -> float:
    """Give the raw distance of state i from the parabola through j - 1, j and j + 1."""
    samples, offsets = pointer(search.euclidean.rows, 0), search.euclidean.row_offsets
    slope = curvature = 0.0
    for c in range(offsets.shape[0]):
        x = pointer(samples, offsets[c])
        velocity, gap = (x[j + 1] - x[j - 1]) / 2, x[j] - x[i]
        slope += gap * velocity
        curvature += velocity * velocity + gap * (x[j + 1] - 2 * x[j] + x[j - 1])
    # One step of Newton's method finds the nearest point.
    t = min(max(-slope / curvature, -1.0), 1.0) if curvature > 0 else 0.0
    foot = pointer(search.to_foot.columns, 0)
    for c in range(offsets.shape[0]):
        x = pointer(samples, offsets[c])
        bend = x[j + 1] - 2 * x[j] + x[j - 1]
        foot[c] = x[j] + t * (x[j + 1] - x[j - 1] + t * bend) / 2
    return add_coordinates(0.0, search.to_foot, pointer(samples, i), foot)


@inlined
def _list_passes(
    scratch: PassScratch, slot: int, search: PassSearch, i: int, first: int, stop: int
) -> int:
    """List the passes of state i from column ``first`` to ``stop``, and count them."""
    samples, squares = pointer(search.euclidean.rows, 0), pointer(scratch.squares, 0)
    columns = pointer(scratch.columns, slot * scratch.columns.shape[1])
    depths = pointer(scratch.depths, slot * scratch.depths.shape[1])
    reach, state = pointer(search.reach, 0), pointer(samples, i)
    first = max(first, i + search.lags[0])
    stop = min(stop, i + search.lags[1], search.reach.shape[0] - 1)
    for j in range(first - 1, stop + 1, LANES):
        raw = add_coordinates(
            zero_lanes(), search.euclidean, state, pointer(samples, j)
        )
        store_vector(pointer(squares, j), raw)
    n_minima = 0
    for j in range(first, stop):
        here = squares[j]
        # Writing every column and keeping few costs less than a branch for each.
        columns[n_minima] = j
        n_minima += (
            (squares[j - 1] >= here) & (here < squares[j + 1]) & (here <= reach[j])
        )
    n_passes = 0
    for k in range(n_minima):
        distance, depth = _distance_to_track(search, i, columns[k]), 0
        for rung in range(search.limits.shape[0]):
            depth += distance <= search.limits[rung]
        columns[n_passes], depths[n_passes] = columns[k], depth
        n_passes += depth > 0
    return n_passes


@inlined
def _nearest(columns: Pointer, k: int, n_passes: int, j: int) -> int:
    """Find the pass from number k on that is nearest to column j; the first of two."""
    while k + 1 < n_passes and abs(columns[k + 1] - j) < abs(columns[k] - j):
        k += 1
    return k


@inlined
def _follow(
    lengths: Pointer,
    scratch: PassScratch,
    search: PassSearch,
    start: tuple[int, int],
    depth: int,
    longest: int,
) -> None:
    """Measure one pass's runs by following it forward alone."""
    i, j = start
    columns = pointer(scratch.columns, 2 * scratch.columns.shape[1])
    for length in range(1, longest + 1):
        for rung in range(depth):
            lengths[rung] = length
        i, j = i + 1, j + 1
        n = _list_passes(scratch, 2, search, i, j - MOST_SLIDE, j + MOST_SLIDE + 1)
        if not n:
            break
        k = _nearest(columns, 0, n, j)
        j, depth = columns[k], min(depth, scratch.depths[2, k])


def _check_add_passes(
    weighted: Ints,
    plain: Ints,
    search: PassSearch,
    weights: Ints,
    rows: tuple[int, int],
    scratch: PassScratch,
) -> None:
    n_states, room = len(weights), scratch.columns.shape[1]
    n_coordinates = len(search.euclidean.row_offsets)
    require(
        weighted.size > 0 and weighted.shape[1:] == plain.shape,
        len(search.limits) == len(plain) and len(search.reach) == n_states,
        search.lags[0] > 0 and 0 <= rows[0] <= rows[1] <= n_states,
        search.euclidean.holds(1, n_states, n_states + LANES),
        search.to_foot.holds(1, n_states, 1),
        search.to_foot.columns.size == n_coordinates,
        len(scratch.squares) >= n_states + LANES,
        room >= min(n_states, search.lags[1]) // 2 + 2,
        scratch.columns.shape == scratch.depths.shape == (3, room),
        scratch.lengths.shape == (2, room, len(plain)),
    )


@kernel(_check_add_passes)
def add_passes(
    weighted: Ints,
    plain: Ints,
    search: PassSearch,
    weights: Ints,
    rows: tuple[int, int],
    scratch: PassScratch,
) -> None:
    """Count the passes of some rows into ``plain[limit, length - 1]``.

    A pass's length is the number of steps for which it and its successors stay within
    the limit, up to the last that ``plain`` has. ``weighted[block, limit, length - 1]``
    takes the product of the two states' weights, in the block of each.
    """
    n_blocks, n_limits, longest = weighted.shape
    n_states, room = weights.shape[0], scratch.columns.shape[1]
    n_later = 0
    # A length builds on the next row's, so the rows go backwards from one beyond.
    for i in range(rows[1], rows[0] - 1, -1):
        slot, later = i & 1, 1 - (i & 1)
        later_columns = pointer(scratch.columns, later * room)
        n_passes, successor = _list_passes(scratch, slot, search, i, 0, n_states), 0
        for k in range(n_passes):
            j, depth = scratch.columns[slot, k], scratch.depths[slot, k]
            lengths = pointer(scratch.lengths, (slot * room + k) * n_limits)
            if i == rows[1]:
                _follow(lengths, scratch, search, (i, j), depth, longest)
                continue
            successor = _nearest(later_columns, successor, n_later, j + 1)
            n_going_on = 0
            if n_later and abs(later_columns[successor] - j - 1) <= MOST_SLIDE:
                n_going_on = scratch.depths[later, successor]
            ahead = pointer(scratch.lengths, (later * room + successor) * n_limits)
            own = pointer(weighted, i * n_blocks // n_states * n_limits * longest)
            other = pointer(weighted, j * n_blocks // n_states * n_limits * longest)
            total, weight = pointer(plain, 0), weights[i] * weights[j]
            for rung in range(depth):
                length = min(ahead[rung] + 1, longest) if rung < n_going_on else 1
                lengths[rung], place = length, rung * longest + length - 1
                total[place] += 1
                own[place] += weight
                other[place] += weight
        n_later = n_passes

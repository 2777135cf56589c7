"""Kernels that find where an orbit passes a state, and follow those passes in time."""

from typing import NamedTuple

import numpy as np

from skrqa._engine.kernels.checks import are_within, require
from skrqa._engine.kernels.distance_kernels import Coordinates, add_coordinates
from skrqa._engine.kernels.distance_vectors import (
    LANES,
    at_most,
    load_lanes,
    zero_lanes,
)
from skrqa._engine.kernels.edges import list_word
from skrqa._engine.kernels.intrinsics import Pointer, pointer
from skrqa._engine.kernels.jit import inlined, kernel
from skrqa._engine.kernels.word_vectors import store_vector
from skrqa._typing import Floats, Ints

# In one step a partner may gain or lose this many samples. Neighbours move at nearly
# one speed, so a pass that is further off belongs to another turn of the orbit.
MOST_SLIDE = 3
# So many rows search so many columns in turn, which keeps those in the cache.
ROWS, COLUMNS = 15, 1024
# So many candidates are measured side by side.
GROUP = 2 * LANES

_ONE = np.uint64(1)


class PassSearch(NamedTuple):
    """What counts as a pass of one signal.

    ``euclidean`` compares the states with each other. ``to_foot`` compares them, in the
    chosen metric, with ``GROUP`` points that the kernel writes to its columns.
    ``limits`` are raw and descend. No pass has a squared distance above its column's
    ``reach``, which goes on for ``LANES`` columns after the last.
    Only ``lags[0] <= j - i < lags[1]`` is searched, and ``lags[0]`` is at least 1.
    """

    euclidean: Coordinates
    to_foot: Coordinates
    limits: Floats
    reach: Floats
    lags: tuple[int, int]


class PassScratch(NamedTuple):
    """Room for a row's squares, a group's tracks, and the passes of some rows.

    A pass has a column, a number of limits that hold it, and a length for each.
    """

    squares: Floats
    tracks: Floats
    n_passes: Ints
    columns: Ints
    depths: Ints
    lengths: Ints


@inlined
def _list_minima(
    columns: Pointer,
    squares: Pointer,
    search: PassSearch,
    i: int,
    first: int,
    stop: int,
) -> int:
    """List the columns within reach at which the distance from state i is least."""
    samples, reach = pointer(search.euclidean.rows, 0), pointer(search.reach, first)
    for k in range(0, stop - first + 2, LANES):
        others = pointer(samples, first - 1 + k)
        raw = add_coordinates(
            zero_lanes(), search.euclidean, pointer(samples, i), others
        )
        store_vector(pointer(squares, k), raw)
    n_minima = 0
    for k in range(0, stop - first, LANES):
        here, after = (
            load_lanes(pointer(squares, k + 1)),
            load_lanes(pointer(squares, k + 2)),
        )
        word = at_most(here, load_lanes(pointer(squares, k)))
        word &= at_most(here, after) & ~at_most(after, here)
        word &= at_most(here, load_lanes(pointer(reach, k)))
        word &= (_ONE << np.uint64(min(stop - first - k, LANES))) - _ONE
        n_minima += list_word(pointer(columns, n_minima), word, first + k)
    return n_minima


@inlined
def _place_feet(
    tracks: Pointer, search: PassSearch, i: int, columns: Pointer, count: int
) -> None:
    """Find the points nearest to state i on the parabolas through some columns.

    Each loop but the first runs over successive numbers, so that it is vectorised.
    """
    samples, offsets = pointer(search.euclidean.rows, 0), search.euclidean.row_offsets
    for c in range(len(offsets)):
        x, track = pointer(samples, offsets[c]), pointer(tracks, (3 * c + 2) * GROUP)
        for k in range(count):
            j = columns[k]
            track[k], track[GROUP + k], track[2 * GROUP + k] = x[j - 1], x[j], x[j + 1]
    slope, curvature = tracks, pointer(tracks, GROUP)
    for k in range(count):
        slope[k] = curvature[k] = 0.0
    for c in range(len(offsets)):
        own, track = samples[offsets[c] + i], pointer(tracks, (3 * c + 2) * GROUP)
        for k in range(count):
            before, at, after = track[k], track[GROUP + k], track[2 * GROUP + k]
            velocity, gap = (after - before) / 2, at - own
            slope[k] += gap * velocity
            curvature[k] += velocity * velocity + gap * (after - 2 * at + before)
    # One step of Newton's method finds the nearest point.
    times = slope
    for k in range(count):
        t = min(max(-slope[k] / curvature[k], -1.0), 1.0)
        times[k] = t if curvature[k] > 0 else 0.0
    for c in range(len(offsets)):
        foot = pointer(search.to_foot.columns, c * GROUP)
        track = pointer(tracks, (3 * c + 2) * GROUP)
        for k in range(count):
            before, at, after = track[k], track[GROUP + k], track[2 * GROUP + k]
            t, bend = times[k], after - 2 * at + before
            foot[k] = at + t * (after - before + t * bend) / 2


@inlined
def _list_passes(
    scratch: PassScratch, slot: int, search: PassSearch, i: int, first: int, stop: int
) -> None:
    """Add the passes of state i from column ``first`` to ``stop`` to a slot's."""
    first = max(first, i + search.lags[0])
    stop = min(stop, i + search.lags[1], len(search.reach) - LANES - 1)
    if first >= stop:
        return
    end = slot * scratch.columns.shape[1] + scratch.n_passes[slot]
    columns, depths = pointer(scratch.columns, end), pointer(scratch.depths, end)
    squares, state = pointer(scratch.squares, 0), pointer(search.to_foot.rows, i)
    n_minima, n_passes = _list_minima(columns, squares, search, i, first, stop), 0
    for start in range(0, n_minima, GROUP):
        count, candidates = min(n_minima - start, GROUP), pointer(columns, start)
        _place_feet(pointer(scratch.tracks, 0), search, i, candidates, count)
        for k in range(0, count, LANES):
            feet = pointer(search.to_foot.columns, k)
            raw = add_coordinates(zero_lanes(), search.to_foot, state, feet)
            store_vector(pointer(squares, k), raw)
        held = pointer(squares, GROUP)
        for k in range(count):
            held[k] = 0.0
        for rung in range(len(search.limits)):
            limit = search.limits[rung]
            for k in range(count):
                held[k] += 1.0 if squares[k] <= limit else 0.0
        for k in range(count):
            columns[n_passes], depths[n_passes] = candidates[k], int(held[k])
            n_passes += held[k] > 0
    scratch.n_passes[slot] += n_passes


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
    columns = pointer(scratch.columns, (ROWS + 1) * scratch.columns.shape[1])
    for length in range(1, longest + 1):
        for rung in range(depth):
            lengths[rung] = length
        i, j, scratch.n_passes[ROWS + 1] = i + 1, j + 1, 0
        _list_passes(scratch, ROWS + 1, search, i, j - MOST_SLIDE, j + MOST_SLIDE + 1)
        if not scratch.n_passes[ROWS + 1]:
            break
        k = _nearest(columns, 0, scratch.n_passes[ROWS + 1], j)
        j, depth = columns[k], min(depth, scratch.depths[ROWS + 1, k])


@inlined
def _count_row(
    weighted: Ints,
    plain: Ints,
    weights: Ints,
    blocks: Ints,
    i: int,
    slot: int,
    scratch: PassScratch,
) -> None:
    """Count a row's passes, whose lengths build on those of the slot before."""
    _, n_limits, longest = weighted.shape
    room, later = scratch.columns.shape[1], (slot + ROWS) % (ROWS + 1)
    columns, depths = (
        pointer(scratch.columns, slot * room),
        pointer(scratch.depths, slot * room),
    )
    later_columns = pointer(scratch.columns, later * room)
    later_depths, n_later = (
        pointer(scratch.depths, later * room),
        scratch.n_passes[later],
    )
    row_lengths = pointer(scratch.lengths, (i & 1) * room * n_limits)
    later_lengths = pointer(scratch.lengths, (1 - (i & 1)) * room * n_limits)
    block, weight_of = pointer(blocks, 0), pointer(weights, 0)
    total, own = pointer(plain, 0), pointer(weighted, block[i] * n_limits * longest)
    successor = 0
    for k in range(scratch.n_passes[slot]):
        j, lengths = columns[k], pointer(row_lengths, k * n_limits)
        successor = _nearest(later_columns, successor, n_later, j + 1)
        n_going_on = 0
        if n_later and abs(later_columns[successor] - j - 1) <= MOST_SLIDE:
            n_going_on = later_depths[successor]
        ahead = pointer(later_lengths, successor * n_limits)
        other = pointer(weighted, block[j] * n_limits * longest)
        weight = weight_of[i] * weight_of[j]
        for rung in range(depths[k]):
            length = min(ahead[rung] + 1, longest) if rung < n_going_on else 1
            lengths[rung], place = length, rung * longest + length - 1
            total[place] += 1
            own[place] += weight
            other[place] += weight


def _check_add_passes(
    weighted: Ints,
    plain: Ints,
    search: PassSearch,
    weights: Ints,
    blocks: Ints,
    rows: tuple[int, int],
    scratch: PassScratch,
) -> None:
    n_states, room = len(weights), scratch.columns.shape[1]
    n_coordinates = len(search.euclidean.row_offsets)
    require(
        weighted.size > 0 and weighted.shape[1:] == plain.shape,
        len(search.limits) == len(plain) and len(search.reach) == n_states + LANES,
        len(blocks) == n_states and are_within(blocks, len(weighted)),
        search.lags[0] > 0 and 0 <= rows[0] <= rows[1] <= n_states,
        search.euclidean.holds(1, n_states, n_states + LANES),
        search.to_foot.holds(1, n_states, GROUP),
        search.to_foot.columns.size == n_coordinates * GROUP,
        len(scratch.squares) >= COLUMNS + 2 * GROUP,
        scratch.tracks.shape == (3 * n_coordinates + 2, GROUP),
        room >= min(n_states, search.lags[1]) // 2 + LANES,
        scratch.n_passes.shape == (ROWS + 2,),
        scratch.columns.shape == scratch.depths.shape == (ROWS + 2, room),
        scratch.lengths.shape == (2, room, len(plain)),
    )


@kernel(_check_add_passes)
def add_passes(
    weighted: Ints,
    plain: Ints,
    search: PassSearch,
    weights: Ints,
    blocks: Ints,
    rows: tuple[int, int],
    scratch: PassScratch,
) -> None:
    """Count the passes of some rows into ``plain[limit, length - 1]``.

    A pass's length is the number of steps for which it and its successors stay within
    the limit, up to the last that ``plain`` has. ``weighted[block, limit, length - 1]``
    takes the product of the two states' weights, in the block of each.
    """
    _, n_limits, longest = weighted.shape
    n_states, room = len(weights), scratch.columns.shape[1]
    # A length builds on the next row's, so the rows go backwards from one beyond. They
    # take turns at ``ROWS + 1`` slots.
    for last in range(rows[1], rows[0] - 1, -ROWS):
        first = max(last - ROWS + 1, rows[0])
        for i in range(first, last + 1):
            scratch.n_passes[(rows[1] - i) % (ROWS + 1)] = 0
        for left in range(first, min(last + search.lags[1], n_states), COLUMNS):
            for i in range(first, last + 1):
                slot = (rows[1] - i) % (ROWS + 1)
                _list_passes(scratch, slot, search, i, left, left + COLUMNS)
        for i in range(last, first - 1, -1):
            if i < rows[1]:
                slot = (rows[1] - i) % (ROWS + 1)
                _count_row(weighted, plain, weights, blocks, i, slot, scratch)
                continue
            for k in range(scratch.n_passes[0]):
                lengths = pointer(scratch.lengths, ((i & 1) * room + k) * n_limits)
                start, depth = (i, scratch.columns[0, k]), scratch.depths[0, k]
                _follow(lengths, scratch, search, start, depth, longest)

"""Kernels that evaluate raw distances between states."""

from typing import Any

import numpy as np

from skrqa._engine.intrinsics import (
    EUCLIDEAN,
    LANES,
    MANHATTAN,
    Pointer,
    add_absolute_gap,
    add_squared_gap,
    at_most,
    keep_largest_gap,
    lowest_bit,
    pointer,
    popcount,
    store_lanes,
    zero_lanes,
)
from skrqa._engine.jit import inlined, kernel
from skrqa._engine.states import Coordinates
from skrqa._typing import Array, Floats, Ints

_ONE = np.uint64(1)


@inlined
def first_state(padded: Floats, signal: int) -> Pointer:
    """Point at state 0 of one signal; state i lies i elements further."""
    return pointer(padded, signal * padded.shape[1] * padded.shape[2])


@inlined
def lane_distances(space: Coordinates, state: Pointer, others: Pointer) -> Any:
    """Give the raw distances from a row's state to ``LANES`` successive columns."""
    here, there = pointer(space.row_offsets, 0), pointer(space.column_offsets, 0)
    n_coordinates = space.row_offsets.shape[0]
    total = zero_lanes()
    if space.metric == EUCLIDEAN:
        for c in range(n_coordinates):
            total = add_squared_gap(total, pointer(others, there[c]), state[here[c]])
    elif space.metric == MANHATTAN:
        for c in range(n_coordinates):
            total = add_absolute_gap(total, pointer(others, there[c]), state[here[c]])
    else:
        for c in range(n_coordinates):
            total = keep_largest_gap(total, pointer(others, there[c]), state[here[c]])
    return total


@kernel
def refine(
    halves: Array,
    space: Coordinates,
    top: int,
    left: int,
    limits: Floats,
    occupied: Array,
) -> None:
    """Keep those cells of a tile, seen as 32-bit words, that are within the limit.

    ``limits`` has one entry for each row of the tile.
    """
    n_signals, n_rows, n_halves = halves.shape
    todo = pointer(occupied, 0)
    for signal in range(n_signals):
        rows = pointer(first_state(space.rows, signal), top)
        columns = pointer(first_state(space.columns, signal), left)
        for row in range(n_rows):
            line = pointer(halves, (signal * n_rows + row) * n_halves)
            # Listing the occupied words first avoids an unpredictable branch.
            n_todo = 0
            for half in range(n_halves):
                todo[n_todo] = half
                n_todo += line[half] != 0
            state, limit = pointer(rows, row), limits[signal, row]
            for k in range(n_todo):
                half = np.int64(todo[k])
                raw = lane_distances(space, state, pointer(columns, half * LANES))
                line[half] &= at_most(raw, limit)


@kernel
def fill_distances(out: Floats, space: Coordinates, top: int) -> None:
    """Write the raw distances of successive rows; the width is whole lanes."""
    n_signals, n_rows, width = out.shape
    for signal in range(n_signals):
        columns = first_state(space.columns, signal)
        for row in range(n_rows):
            state = pointer(first_state(space.rows, signal), top + row)
            target = pointer(out, (signal * n_rows + row) * width)
            for j in range(0, width, LANES):
                raw = lane_distances(space, state, pointer(columns, j))
                store_lanes(pointer(target, j), raw)


@kernel
def gather_shell(
    inside: Floats,
    tallies: Ints,
    space: Coordinates,
    bounds: Floats,
    rows: tuple[int, int],
    n_columns: int,
    band: int,
    upper: bool,
    scratch: Floats,
) -> None:
    """Compare all pairs of some rows with a shell of raw distances, low to high.

    ``bounds`` holds the float before low, low, the float before high, and high;
    ``tallies`` the number of pairs up to each, and then of those strictly inside the
    shell, which go to ``inside`` while it has room.
    """
    capacity = inside.shape[1]
    lanes = pointer(scratch, 0)
    for signal in range(inside.shape[0]):
        bound, tally = pointer(bounds, 4 * signal), pointer(tallies, 5 * signal)
        kept = pointer(inside, signal * capacity)
        columns = first_state(space.columns, signal)
        for i in range(rows[0], rows[1]):
            state = pointer(first_state(space.rows, signal), i)
            for side in range(1 if upper else 0, 2):
                j = i + band if side else 0
                stop = n_columns if side else min(n_columns, i - max(band - 1, 0))
                while j < stop:
                    raw = lane_distances(space, state, pointer(columns, j))
                    wanted = (_ONE << np.uint64(min(LANES, stop - j))) - _ONE
                    j += LANES
                    below = at_most(raw, bound[0]) & wanted
                    within = at_most(raw, bound[3]) & wanted
                    tally[0] += popcount(below)
                    tally[3] += popcount(within)
                    to_low, before_high = below, within
                    if below != within:
                        to_low = at_most(raw, bound[1]) & wanted
                        before_high = at_most(raw, bound[2]) & wanted
                        store_lanes(lanes, raw)
                        between = before_high & ~to_low
                        while between:
                            if tally[4] < capacity:
                                kept[tally[4]] = lanes[lowest_bit(between)]
                            tally[4] += 1
                            between &= between - _ONE
                    tally[1] += popcount(to_low)
                    tally[2] += popcount(before_high)


@inlined
def _uniform(counter: int) -> Any:
    """Hash a counter to [0, 1), the same on every machine."""
    mixed = np.uint64(counter + 1) * np.uint64(0x9E3779B97F4A7C15)
    mixed = (mixed ^ (mixed >> np.uint64(32))) * np.uint64(0xD6E8FEB86659FD93)
    mixed = (mixed ^ (mixed >> np.uint64(32))) * np.uint64(0xD6E8FEB86659FD93)
    return np.int64(mixed >> np.uint64(32)) * 2.0**-32


@kernel
def sample_pairs(
    out: Floats,
    space: Coordinates,
    partners: Ints,
    valid_columns: Ints,
    first: int,
    size: int,
) -> None:
    """Cut the pairs, row by row, into ``size`` equal runs and draw one from each.

    ``out`` takes the raw distances of the draws from number ``first`` on.
    ``partners`` gives, for each row, the number of pairs up to its end, the number
    of its valid columns before the band, and the number of those that it skips.
    """
    here, there = pointer(space.row_offsets, 0), pointer(space.column_offsets, 0)
    n_rows = partners.shape[2]
    for signal in range(out.shape[0]):
        ends = pointer(partners, signal * 3 * n_rows)
        before, skipped = pointer(ends, n_rows), pointer(ends, 2 * n_rows)
        valid = pointer(valid_columns, signal * valid_columns.shape[1])
        target = pointer(out, signal * out.shape[1])
        rows = first_state(space.rows, signal)
        columns = first_state(space.columns, signal)
        n_pairs = ends[n_rows - 1]
        stride = n_pairs / size
        i, row_start = 0, 0
        for draw in range(out.shape[1] if n_pairs else 0):
            place = (first + draw + _uniform(first + draw)) * stride
            pair = min(np.int64(place), n_pairs - 1)
            while ends[i] <= pair:
                row_start = ends[i]
                i += 1
            rank = pair - row_start
            j = valid[rank + skipped[i] * (rank >= before[i])]
            total = 0.0
            for c in range(space.row_offsets.shape[0]):
                gap = abs(columns[j + there[c]] - rows[i + here[c]])
                if space.metric == EUCLIDEAN:
                    total += gap * gap
                elif space.metric == MANHATTAN:
                    total += gap
                else:
                    total = max(total, gap)
            target[draw] = total

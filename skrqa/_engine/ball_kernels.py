"""Cut a tile of boxes down to Euclidean or Manhattan balls, exactly.

Inside a box no coordinate differs by more than its radius. With that radius as about
2**15 steps, 16-bit integers give every difference to within a step, even though the
samples themselves wrap around. That settles nearly every cell at four times the width
of doubles; the few words that it leaves in doubt are computed exactly.
"""

import numpy as np

from skrqa._engine.distance_kernels import first_state, lane_distances
from skrqa._engine.distance_vectors import (
    EUCLIDEAN,
    LANES,
    MANHATTAN,
    add_coarse_gap,
    add_coarse_square,
    at_most,
    coarse_below,
    zero_coarse,
)
from skrqa._engine.intrinsics import pointer
from skrqa._engine.jit import inlined, kernel
from skrqa._engine.states import Coordinates
from skrqa._typing import Array, Floats, Words

# The columns of this many words stay in the fastest cache while all rows pass by.
BLOCK_WORDS = 16

_STEPS = 32_000.0
# Below this many steps from zero, scaling a sample errs by a thousandth of a step.
_SAFE = 2.0**42
_TWICE = 0x10001


@inlined
def _quantise(steps: float) -> int:
    return np.int64(np.floor(steps) if abs(steps) < 2 * _SAFE else 0.0) & 0xFFFF


@inlined
def _describe_rows(
    table: Array, space: Coordinates, signal: int, top: int, scale: float, limits: Floats
) -> None:
    """Write each row's coarse coordinates, then the sums that it is sure and unsure of."""
    n_rows, n_coordinates = table.shape[0], table.shape[1] - 2
    states = pointer(first_state(space.rows, signal), top)
    # A gap is off by a step, its square by one unit, and the shift drops another.
    slack = 2.1 * n_coordinates + 1
    for row in range(n_rows):
        entry = pointer(table, row * (n_coordinates + 2))
        is_safe = space.metric == EUCLIDEAN or space.metric == MANHATTAN
        for c in range(n_coordinates):
            steps = states[row + space.row_offsets[c]] * scale
            entry[c] = _quantise(steps) * _TWICE
            is_safe &= abs(steps) < _SAFE
        bound = limits[signal, row] * scale
        if space.metric == EUCLIDEAN:
            bound *= scale / 2.0**16
        sure, unsure = 0.0, 65535.0
        if is_safe and 0 < bound < 65000 - slack:
            sure, unsure = max(bound - slack, 0.0), bound + slack + 1
        entry[n_coordinates] = np.int64(sure) * _TWICE
        entry[n_coordinates + 1] = np.int64(unsure) * _TWICE


@kernel
def refine(
    bits: Words,
    space: Coordinates,
    corner: tuple[int, int],
    n_columns: int,
    box_radii: Floats,
    limits: Floats,
    coarse_rows: Array,
    coarse_columns: Array,
    places: Array,
) -> None:
    """Keep the cells within the raw ``limits``, one for each row of the tile."""
    n_signals, n_rows, n_words = bits.shape
    n_coordinates = space.row_offsets.shape[0]
    top, left = corner
    n_used = min(n_words, (n_columns - left + 63) >> 6)
    todo = pointer(places, 0)
    for signal in range(n_signals):
        scale = _STEPS / box_radii[signal]
        _describe_rows(coarse_rows, space, signal, top, scale, limits)
        states = pointer(first_state(space.rows, signal), top)
        for first in range(0, n_used, BLOCK_WORDS):
            width = min(BLOCK_WORDS, n_used - first)
            others = pointer(first_state(space.columns, signal), left + 64 * first)
            for w in range(width):
                for c in range(n_coordinates):
                    source = pointer(others, 64 * w + space.column_offsets[c])
                    target = pointer(coarse_columns, 64 * (w * n_coordinates + c))
                    for k in range(64):
                        target[k] = _quantise(source[k] * scale)

            # Listing the occupied words first avoids an unpredictable branch.
            block, n_todo = pointer(bits, signal * n_rows * n_words + first), 0
            for row in range(n_rows):
                for w in range(width):
                    todo[n_todo] = row * BLOCK_WORDS + w
                    n_todo += block[row * n_words + w] != 0
            for k in range(n_todo):
                row, w = np.int64(todo[k] // BLOCK_WORDS), np.int64(todo[k] % BLOCK_WORDS)
                here = pointer(coarse_rows, row * (n_coordinates + 2))
                there = pointer(coarse_columns, 64 * w * n_coordinates)
                sums = zero_coarse()
                if space.metric == EUCLIDEAN:
                    for c in range(n_coordinates):
                        sums = add_coarse_square(sums, pointer(there, 64 * c), here[c])
                else:
                    for c in range(n_coordinates):
                        sums = add_coarse_gap(sums, pointer(there, 64 * c), here[c])
                box = block[row * n_words + w]
                inside = coarse_below(sums, here[n_coordinates])
                possible = coarse_below(sums, here[n_coordinates + 1])
                if box & (inside ^ possible) or not here[n_coordinates]:
                    inside = np.uint64(0)
                    for part in range(0, 64, LANES):
                        column = pointer(others, 64 * w + part)
                        raw = lane_distances(space, pointer(states, row), column)
                        inside |= at_most(raw, limits[signal, row]) << np.uint64(part)
                block[row * n_words + w] = box & inside

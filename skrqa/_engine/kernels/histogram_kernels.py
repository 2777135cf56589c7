"""The kernel that sorts the pairs of one signal into bins by their distance."""

import numpy as np

from skrqa._engine.kernels.checks import are_within, require
from skrqa._engine.kernels.distance_kernels import Coordinates, add_coordinates
from skrqa._engine.kernels.distance_vectors import LANES, at_most, zero_lanes
from skrqa._engine.kernels.intrinsics import lowest_bit, pointer
from skrqa._engine.kernels.jit import kernel
from skrqa._engine.kernels.word_vectors import store_vector
from skrqa._typing import Ints

# Without its last 50 bits, a double is its exponent and two binary digits. That
# numbers four bins in each octave, with no logarithm to take.
BIN_SHIFT = 50

_ONE = np.uint64(1)


def _check_add_distance_histogram(
    counts: Ints,
    space: Coordinates,
    blocks: Ints,
    first_bin: int,
    limit: float,
    band: int,
    rows: tuple[int, int],
    scratch: Ints,
) -> None:
    n_states = len(blocks)
    require(
        counts.shape[1] > 0 and are_within(blocks, len(counts)),
        band >= 0 and 0 <= rows[0] <= rows[1] <= n_states and len(scratch) >= LANES,
        space.holds(1, n_states, n_states + LANES),
    )


@kernel(_check_add_distance_histogram)
def add_distance_histogram(
    counts: Ints,
    space: Coordinates,
    blocks: Ints,
    first_bin: int,
    limit: float,
    band: int,
    rows: tuple[int, int],
    scratch: Ints,
) -> None:
    """Count the pairs with ``j - i >= band`` into ``counts[block, bin]``.

    Only raw distances up to ``limit`` count, once in the block of each state.
    ``blocks`` has an entry for every state, and ``scratch`` one for every lane.
    """
    n_bins, n_states = counts.shape[1], blocks.shape[0]
    states, bits = pointer(space.rows, 0), pointer(scratch, 0)
    cells, block = pointer(counts, 0), pointer(blocks, 0)
    for i in range(rows[0], rows[1]):
        state, own = pointer(states, i), pointer(cells, block[i] * n_bins)
        for j in range(i + band, n_states, LANES):
            raw = add_coordinates(zero_lanes(), space, state, pointer(states, j))
            close = at_most(raw, limit)
            store_vector(bits, raw)
            while close:
                lane = lowest_bit(close)
                place = min(max((bits[lane] >> BIN_SHIFT) - first_bin, 0), n_bins - 1)
                own[place] += 1
                cells[block[min(j + lane, n_states - 1)] * n_bins + place] += 1
                close &= close - _ONE

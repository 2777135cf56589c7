"""Kernels that count pairs for many dimensions, or many lags, in one pass."""

import numpy as np

from skrqa._engine.kernels.checks import are_within, require
from skrqa._engine.kernels.distance_kernels import Coordinates, add_coordinates
from skrqa._engine.kernels.distance_vectors import LANES, at_most, zero_lanes
from skrqa._engine.kernels.intrinsics import pointer, popcount
from skrqa._engine.kernels.jit import kernel
from skrqa._typing import Floats, Ints, Words

_ONE = np.uint64(1)


def _check_add_correlation_sums(
    counts: Ints,
    space: Coordinates,
    delay: int,
    limits: Floats,
    band: int,
    rows: tuple[int, int],
    n_times: int,
) -> None:
    require(
        0 < len(limits) == counts.shape[2] and len(counts) > 0,
        delay > 0 and band >= 0 and 0 <= rows[0] <= rows[1] <= n_times,
        space.holds(1, n_times, n_times + LANES),
    )


@kernel(_check_add_correlation_sums)
def add_correlation_sums(
    counts: Ints,
    space: Coordinates,
    delay: int,
    limits: Floats,
    band: int,
    rows: tuple[int, int],
    n_times: int,
) -> None:
    """Count a signal's pairs with ``j - i >= band`` into ``counts[block, m, limit]``.

    ``space`` is unembedded, and ``limits`` descend. A pair counts in the block of
    each of its states. Distances only grow with m, so most pairs drop out early.
    """
    n_blocks, n_dimensions, n_limits = counts.shape
    samples = pointer(space.rows, 0)
    for i in range(rows[0], rows[1]):
        own = pointer(counts, i * n_blocks // n_times * n_dimensions * n_limits)
        for j in range(i + band, n_times, LANES):
            other = pointer(counts, j * n_blocks // n_times * n_dimensions * n_limits)
            raw = zero_lanes()
            for m in range(n_dimensions):
                if j + m * delay >= n_times:
                    break
                state = pointer(samples, i + m * delay)
                raw = add_coordinates(
                    raw, space, state, pointer(samples, j + m * delay)
                )
                if not at_most(raw, limits[0]):
                    break
                for k in range(n_limits):
                    n_close = popcount(at_most(raw, limits[k]))
                    own[m * n_limits + k] += n_close
                    other[m * n_limits + k] += n_close


def _check_add_lagged_products(
    totals: Ints, bits: Words, later: Words, lags: Ints
) -> None:
    spare_words = later.shape[2] - bits.shape[2]
    require(len(totals) == len(lags), are_within(lags, 64 * spare_words))


@kernel(_check_add_lagged_products)
def add_lagged_products(totals: Ints, bits: Words, later: Words, lags: Ints) -> None:
    """Count the cells of a single tile that are set in ``later`` a lag further on.

    ``later`` is wider by the largest lag and one word; it ends where the plot does.
    """
    n_rows, n_words, width = bits.shape[1], bits.shape[2], later.shape[2]
    for k in range(lags.shape[0]):
        lag, total = lags[k], 0
        down, up = np.uint64(lag & 63), np.uint64(63 - (lag & 63))
        for row in range(min(n_rows, later.shape[1] - lag)):
            line = pointer(bits, row * n_words)
            ahead = pointer(later, (row + lag) * width + (lag >> 6))
            for w in range(n_words):
                total += popcount(
                    line[w] & (ahead[w] >> down | ahead[w + 1] << _ONE << up)
                )
        totals[k] += total

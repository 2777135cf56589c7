"""Kernels on the bits of a tile, whatever they stand for."""

import numpy as np

from skrqa._engine.kernels.checks import require
from skrqa._engine.kernels.intrinsics import pointer, popcount
from skrqa._engine.kernels.jit import kernel
from skrqa._typing import Ints, Words

_ONE = np.uint64(1)
_ALL = ~np.uint64(0)


def _check_clear_lags(bits: Words, first: int, last: int) -> None:
    require(bits.ndim == 3)


@kernel(_check_clear_lags)
def clear_lags(bits: Words, first: int, last: int) -> None:
    """Clear the cells with ``first <= column - row <= last``, in tile coordinates."""
    n_signals, n_rows, n_words = bits.shape
    for row in range(n_rows):
        start, stop = max(row + first, 0), min(row + last, 64 * n_words - 1)
        if start > stop:
            continue
        keep_below = ~(_ALL << np.uint64(start & 63))
        keep_above = _ALL << np.uint64(stop & 63) << _ONE
        start, stop = start >> 6, stop >> 6
        for signal in range(n_signals):
            line = pointer(bits, (signal * n_rows + row) * n_words)
            below, above = line[start] & keep_below, line[stop] & keep_above
            for w in range(start, stop + 1):
                line[w] = 0
            line[start] |= below
            line[stop] |= above


def _check_add_popcounts(
    totals: Ints, bits: Words, first_row: int, first_word: int
) -> None:
    require(len(totals) == len(bits), first_row >= 0, first_word >= 0)


@kernel(_check_add_popcounts)
def add_popcounts(totals: Ints, bits: Words, first_row: int, first_word: int) -> None:
    """Add each signal's number of set cells, leaving out the halo."""
    n_signals, n_rows, n_words = bits.shape
    for signal in range(n_signals):
        total = 0
        for row in range(first_row, n_rows):
            line = pointer(bits, (signal * n_rows + row) * n_words)
            for w in range(first_word, n_words):
                total += popcount(line[w])
        totals[signal] += total

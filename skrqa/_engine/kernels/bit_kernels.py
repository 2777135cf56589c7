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
    for signal in range(n_signals):
        for row in range(max(-last, 0), min(64 * n_words - first, n_rows)):
            start, stop = max(row + first, 0), min(row + last, 64 * n_words - 1)
            if start > stop:
                continue
            line = pointer(bits, (signal * n_rows + row) * n_words)
            below = line[start >> 6] & ~(_ALL << np.uint64(start & 63))
            above = line[stop >> 6] & (_ALL << np.uint64(stop & 63) << _ONE)
            if start >> 6 == stop >> 6:
                line[start >> 6] = below | above
                continue
            line[start >> 6], line[stop >> 6] = below, above
            for w in range((start >> 6) + 1, stop >> 6):
                line[w] = 0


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

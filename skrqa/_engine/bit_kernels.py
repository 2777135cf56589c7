"""Kernels on the bits of a tile, whatever they stand for."""

import numpy as np

from skrqa._engine.intrinsics import (
    Pointer,
    lowest_bit,
    pointer,
    popcount,
    store_eight,
)
from skrqa._engine.jit import inlined, kernel
from skrqa._typing import Array, Ints, Words

_ONE = np.uint64(1)
_ALL = ~np.uint64(0)

# Row b lists the set bits of the byte b first.
_BYTE_BITS = (np.arange(256)[:, None] >> np.arange(8)) & 1
_BYTE_POSITIONS = np.ascontiguousarray(
    np.argsort(1 - _BYTE_BITS, kind="stable"), dtype=np.uint16
)


def listing_scratch(n_words: int) -> tuple[Words, Array, Array]:
    """Make room to list the set bits of one row: words, word numbers, positions."""
    return (
        np.empty(n_words + 1, np.uint64),
        np.empty(n_words + 1, np.uint16),
        np.empty(64 * n_words + 8, np.uint16),
    )


@inlined
def list_bits(words: Pointer, starts: Pointer, n_words: int, out: Pointer) -> int:
    """Write the positions of the set bits of some words, and give their number.

    ``starts`` holds the position of each word's bit 0. Both methods write more than
    they keep, because a branch for each bit would cost more.
    """
    total = 0
    for k in range(n_words):
        total += popcount(words[k])
    n = 0
    if total > 3 * n_words:
        table = pointer(_BYTE_POSITIONS, 0)
        for k in range(n_words):
            word, start = words[k], np.int64(starts[k])
            for shift in range(0, 64, 8):
                byte = (word >> np.uint64(shift)) & np.uint64(255)
                source = pointer(table, 8 * np.int64(byte))
                store_eight(pointer(out, n), source, start + shift)
                n += popcount(byte)
        return total
    for k in range(n_words):
        word, start = words[k], np.int64(starts[k])
        target = pointer(out, n)
        n += popcount(word)
        while True:
            for slot in range(4):
                target[slot] = start + lowest_bit(word)
                word &= word - _ONE
            if not word:
                break
            target = pointer(target, 4)
    return total


@kernel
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


@kernel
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

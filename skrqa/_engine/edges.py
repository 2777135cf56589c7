"""List the columns of a row at which a line begins or ends."""

import numpy as np

from skrqa._engine.intrinsics import Pointer, lowest_bit, pointer, popcount
from skrqa._engine.jit import inlined
from skrqa._engine.word_vectors import can_compress, store_eight, store_positions
from skrqa._typing import Array, Words

_ONE = np.uint64(1)
_TOP_BIT = np.uint64(63)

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
        np.empty(64 * n_words + 64, np.uint16),
    )


@inlined
def _list_bits(words: Pointer, starts: Pointer, n_words: int, out: Pointer) -> int:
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


@inlined
def list_edges(
    line: Pointer,
    earlier: Pointer,
    first_word: int,
    n_words: int,
    scratch: tuple[Words, Array, Array],
) -> int:
    """List the columns where ``line`` differs from ``earlier`` one column before."""
    words, starts = pointer(scratch[0], 0), pointer(scratch[1], 0)
    carry = earlier[first_word - 1] >> _TOP_BIT if first_word else np.uint64(0)
    n_occupied = n_listed = 0
    for w in range(first_word, n_words):
        before = earlier[w]
        edges = line[w] ^ (before << _ONE | carry)
        carry = before >> _TOP_BIT
        if can_compress():
            store_positions(pointer(scratch[2], n_listed), edges, w << 6)
            n_listed += popcount(edges)
        else:
            words[n_occupied], starts[n_occupied] = edges, w << 6
            n_occupied += edges != 0
    if can_compress():
        return n_listed
    return _list_bits(words, starts, n_occupied, pointer(scratch[2], 0))

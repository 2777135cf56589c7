"""Kernels that fill a tile in the maximum norm, without computing a distance.

In one channel, the samples near a value are a range of the sorted samples, and the
bitset of a range is the XOR of two prefix bitsets. A row of the embedded plot is the
AND of such rows, each shifted by its delay.
"""

import numpy as np

from skrqa._engine.intrinsics import Pointer, pointer
from skrqa._engine.jit import inlined, kernel
from skrqa._typing import Array, Floats, Ints, Words

_ONE = np.uint64(1)


@inlined
def _toggle(line: Pointer, order: Pointer, start: int, stop: int) -> None:
    for rank in range(start, stop):
        column = np.int64(order[rank])
        line[column >> 6] ^= _ONE << np.uint64(column & 63)


@inlined
def _find_ranges(
    low: Pointer,
    high: Pointer,
    samples: Pointer,
    n_samples: int,
    values: Pointer,
    n_values: int,
    radius: float,
) -> None:
    """Bisect for all samples in step, so that their memory reads overlap.

    The tests subtract, as the definition does: ``sample + radius`` rounds otherwise.
    """
    for t in range(n_samples):
        low[t] = high[t] = 0
    while n_values:
        half = max(n_values >> 1, 1)
        probe = pointer(values, half - 1)
        for t in range(n_samples):
            low[t] += half * (samples[t] - probe[low[t]] > radius)
            high[t] += half * (probe[high[t]] - samples[t] <= radius)
        n_values -= half


@kernel
def fill_boxes(
    bits: Words,
    rows: Floats,
    top: int,
    values: Floats,
    order: Array,
    dimension: int,
    delay: int,
    radii: Floats,
    step_bits: int,
    table: Words,
    ranges: Ints,
) -> None:
    """Set the cells whose coordinates all differ by at most the signal's radius.

    ``values`` and ``order`` are the sorted samples under the tile's columns.
    ``table`` has room for every ``2**step_bits``-th prefix and one working row.
    """
    n_signals, n_rows, n_words = bits.shape
    n_channels, n_values = values.shape[1], values.shape[2]
    n_prefixes, width = table.shape[0] - 1, table.shape[1]
    n_samples = ranges.shape[1]
    line = pointer(table, n_prefixes * width)
    low, high = pointer(ranges, 0), pointer(ranges, n_samples)
    half_step = (1 << step_bits) >> 1
    for series in range(n_signals * n_channels):
        signal = series // n_channels
        is_first_channel = series == signal * n_channels
        ranked = pointer(order, series * n_values)
        for prefix in range(1, n_prefixes):
            current = pointer(table, prefix * width)
            previous = pointer(current, -width)
            for w in range(width):
                current[w] = previous[w]
            stop = min(prefix << step_bits, n_values)
            _toggle(current, ranked, (prefix - 1) << step_bits, stop)
        samples = pointer(rows, series * rows.shape[2] + top)
        ascending = pointer(values, series * n_values)
        _find_ranges(low, high, samples, n_samples, ascending, n_values, radii[signal])

        for t in range(n_samples):
            if delay > n_rows and t % delay >= n_rows:
                continue
            start, stop = low[t], max(low[t], high[t])
            # Take the nearest stored prefixes, then mend the few columns between.
            near_start = (start + half_step) >> step_bits
            near_stop = (stop + half_step) >> step_bits
            shorter = pointer(table, near_start * width)
            longer = pointer(table, near_stop * width)
            for w in range(width):
                line[w] = shorter[w] ^ longer[w]
            near_start = min(near_start << step_bits, n_values)
            near_stop = min(near_stop << step_bits, n_values)
            _toggle(line, ranked, min(start, near_start), max(start, near_start))
            _toggle(line, ranked, min(stop, near_stop), max(stop, near_stop))

            for k in range(dimension):
                shift = k * delay
                if shift > t or t - shift >= n_rows:
                    continue
                target = pointer(bits, (signal * n_rows + t - shift) * n_words)
                if k == 0 and is_first_channel:
                    for w in range(n_words):
                        target[w] = line[w]
                    continue
                source = pointer(line, shift >> 6)
                down, up = np.uint64(shift & 63), np.uint64(63 - (shift & 63))
                for w in range(n_words):
                    target[w] &= (source[w] >> down) | (source[w + 1] << _ONE << up)

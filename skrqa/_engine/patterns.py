"""Count small patterns of recurrences by shifting, ANDing and counting whole words.

The plot of any delay embedding in the maximum norm, and each of its short lines, is a
pattern in the one-coordinate plot. So one plot serves all delays and dimensions, at a
cost that does not depend on the number of lines.
"""

from collections.abc import Sequence

import numpy as np

from skrqa._engine.intrinsics import pointer, popcount
from skrqa._engine.jit import kernel
from skrqa._engine.plot import Plot, cut
from skrqa._engine.runner import Runner
from skrqa._typing import Ints, Words

# A pattern is a chain of steps (down, right). Each step ANDs the plot so far with
# itself moved by that many rows and columns.
Pattern = tuple[tuple[int, int], ...]

_ONE = np.uint64(1)
_WORDS_PER_STRIP = 2**15


@kernel
def _run_steps(
    counts: Ints, rows: Words, n_counted: int, steps: Ints, work: Words
) -> None:
    """Run steps ``(depth, down, right)``: each reads one depth and writes the next.

    Rows are treated as one long string of bits, so they must end in enough zeros.
    ``work`` is longer than the rows by the longest step, and is zero there.
    """
    n_signals, n_rows, n_words = rows.shape
    size, n_counted = n_rows * n_words, n_counted * n_words
    for signal in range(n_signals):
        plot, first = pointer(rows, signal * size), pointer(work, 0)
        for w in range(size):
            first[w] = plot[w]
        for k in range(steps.shape[0]):
            source = pointer(work, steps[k, 0] * work.shape[1])
            target = pointer(source, work.shape[1])
            moved = pointer(source, steps[k, 1] * n_words + (steps[k, 2] >> 6))
            down, up = np.uint64(steps[k, 2] & 63), np.uint64(63 - (steps[k, 2] & 63))
            total = 0
            for w in range(size):
                word = source[w] & (moved[w] >> down | moved[w + 1] << _ONE << up)
                target[w] = word
                total += popcount(word) * (w < n_counted)
            counts[signal, k] = total


def _count_strip(
    plot: Plot, band: int, steps: Ints, reach: int, strip: tuple[int, int]
) -> Ints:
    with_halo = strip[0], min(strip[1] + reach, plot.shape[0])
    rows = plot.whole_rows(with_halo, band, -(-int(steps[:, 2].max()) // 64))
    length = (rows.shape[1] + steps[:, 1].max() + 1) * rows.shape[2] + 1
    counts = np.empty((plot.n_signals, len(steps)), np.int64)
    work = np.zeros((steps[:, 0].max() + 2, length), np.uint64)
    _run_steps(counts, rows, strip[1] - strip[0], steps, work)
    return counts


def count_patterns(
    plot: Plot, band: int, patterns: Sequence[Pattern], runner: Runner
) -> Ints:
    """Give ``[signal, pattern]``. Patterns that begin alike share that work."""
    longest = max(plot.shape)
    # An empty first step counts the plot itself; a step past its edge finds nothing.
    chains = [
        tuple((min(i, longest), min(j, longest)) for i, j in one) or ((0, 0),)
        for one in patterns
    ]
    tree = sorted({chain[:n] for chain in chains for n in range(1, len(chain) + 1)})
    steps = np.array([(len(chain) - 1, *chain[-1]) for chain in tree])
    reach = max(sum(down for down, _ in chain) for chain in chains)
    height = max(_WORDS_PER_STRIP // (plot.shape[1] // 64 + 1), 4 * reach, 1)
    strips = cut(0, plot.shape[0], min(height, plot.blocks.strip_rows))
    costs = [cost * (1 + len(steps) // 20) for cost in plot.costs(strips)]
    parts = runner.map(_count_strip, (plot, band, steps, reach), strips, costs)
    totals = sum(parts, np.zeros((plot.n_signals, len(steps)), np.int64))
    return totals[:, [tree.index(chain) for chain in chains]]

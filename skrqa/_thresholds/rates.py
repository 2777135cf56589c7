"""The raw distance within which a given number of pairs lie."""

import numpy as np

from skrqa._engine.distances import Pairs
from skrqa._engine.layers import Ball
from skrqa._engine.lines import count_recurrences
from skrqa._engine.pairs import count_pairs
from skrqa._engine.plot import Plot
from skrqa._engine.runner import Runner
from skrqa._engine.states import Space
from skrqa._typing import Floats, Ints

# The choice is exact for this many states, and wherever this few pairs recur.
_SHORT = 5000
_FEW_RECURRENCES = 4e6
# A sample with this many recurrences misses the rate by 0.3%, so 2% is six sigma.
_SAMPLED_RECURRENCES = 100_000
_DRAWS_AT_ONCE = 2**18
_LARGEST = np.finfo(np.float64).max


def _select_exactly(pairs: Pairs, rank: Ints, runner: Runner, reach: float) -> Floats:
    """Bracket the rank-th distance with a small sample, then sort only the bracket."""
    share = rank / pairs.size
    # This size balances the cost of the sample against that of the bracket.
    size = int(np.max(3 * pairs.size * np.sqrt(share)) ** (2 / 3)) + 1
    sample = np.sort(pairs.sample(size))
    margin = reach * (np.sqrt(size * share * (1 - share)) + 1)
    places = np.clip([size * share - margin, size * share + margin + 1], 0, size + 1)
    places, signals = places.astype(np.int64), np.arange(len(rank))
    fenced = np.pad(sample, [(0, 0), (1, 1)], constant_values=(0.0, _LARGEST))
    low, high = fenced[signals, places]
    expected = np.max(pairs.size * (places[1] - places[0]) / size)
    capacity = int(min(reach / 2 * expected, pairs.size.max())) + 1

    tallies, inside = pairs.shell(low, high, capacity, runner)
    below_low, to_low, below_high, to_high = tallies.T
    found = np.where(rank <= to_low, low, high)
    is_inside = (to_low < rank) & (rank <= below_high)
    inside.sort()
    lost = is_inside & (below_high - to_low > capacity)
    is_inside &= ~lost
    found[is_inside] = inside[is_inside, (rank - to_low - 1)[is_inside]]
    missed = np.flatnonzero(lost | (rank <= below_low) | (rank > to_high))
    if missed.size:
        again = Pairs(pairs.space.select(missed), pairs.band)
        found[missed] = _select_exactly(again, rank[missed], runner, 3 * reach)
    return found


def _estimate(pairs: Pairs, rank: int, runner: Runner) -> float:
    """Take one signal's rank-th distance from a sample; settle ties by counting."""
    size = int(_SAMPLED_RECURRENCES * pairs.size[0] / rank)
    margin = int(5 * np.sqrt(_SAMPLED_RECURRENCES))
    n_kept = min(_SAMPLED_RECURRENCES + margin, size)
    kept, ceiling = np.empty(0), np.inf
    for first in range(0, size, _DRAWS_AT_ONCE):
        draws = pairs.sample(size, first, first + _DRAWS_AT_ONCE)[0]
        kept = np.concatenate([kept, draws[draws < ceiling]])
        if len(kept) > 2 * n_kept:
            kept = np.partition(kept, n_kept - 1)[:n_kept]
            ceiling = kept[-1]
    plausible = np.sort(kept)[_SAMPLED_RECURRENCES - margin : n_kept]
    candidates, repeats = np.unique(plausible, return_counts=True)
    if repeats.max() < margin // 4:
        return float(plausible[margin - 1])
    # One candidate more or less would move the rate visibly.
    low, high = 0, len(candidates) - 1
    while low < high:
        middle = (low + high) // 2
        plot = Plot((Ball(pairs.space, candidates[[middle]]),))
        count = count_recurrences(plot, pairs.band, runner)[0]
        if count >= rank * (1 + pairs.space.is_auto):
            high = middle
        else:
            low = middle + 1
    return float(candidates[low])


def rate_limits(
    space: Space, rate: float, band: int, runner: Runner, *, by_index: bool = False
) -> Floats:
    """Give the smallest raw distance within which that share of the pairs lies.

    With ``by_index``, give entry ``int(rate * (n - 1))`` of the n sorted distances.
    """
    n_pairs = count_pairs(space.rows.valid, space.columns.valid, band)
    if by_index:
        rank = (rate * (n_pairs - 1)).astype(np.int64) + 1
    else:
        # The slack keeps a product such as 0.07 * 100 from rounding up to 8.
        rank = np.ceil(rate * n_pairs * (1 - 1e-15)).astype(np.int64)
    if space.is_auto:
        on_main_diagonal = 0 if band else space.rows.valid.sum(axis=1)
        rank = (rank - on_main_diagonal + 1) // 2

    limits = np.zeros(space.n_signals)
    wanted = np.flatnonzero((rank > 0) & (n_pairs > 0))
    is_exact = (max(space.shape) <= _SHORT) | (rate * n_pairs <= _FEW_RECURRENCES)
    is_exact |= rate == 1
    exact = wanted[is_exact[wanted]]
    if exact.size:
        chosen = space if len(exact) == len(limits) else space.select(exact)
        limits[exact] = _select_exactly(Pairs(chosen, band), rank[exact], runner, 3.0)
    for signal in wanted[~is_exact[wanted]]:
        pairs = Pairs(space.select(np.array([signal])), band)
        limits[signal] = _estimate(pairs, rank[signal], runner)
    return limits

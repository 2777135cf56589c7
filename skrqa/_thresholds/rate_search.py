"""The raw distance within which a given number of pairs lie."""

from bisect import bisect_left

import numpy as np

from skrqa._arrays import indices
from skrqa._engine.balls import WithinRadius
from skrqa._engine.distances import Pairs
from skrqa._engine.lines import count_recurrences
from skrqa._engine.pairs import count_pairs
from skrqa._engine.plot import Plot
from skrqa._engine.states import Space
from skrqa._parallel.runner import Runner
from skrqa._thresholds.ties import farthest_tie, last_tie
from skrqa._typing import Floats, Ints

# The choice is exact for this many states, and wherever this few pairs recur.
_SHORT = 5000
_FEW_RECURRENCES = 4e6
# A sample with this many recurrences misses the rate by 0.4%: 2% is five sigma.
_SAMPLED_RECURRENCES = 64_000
_DRAWS_AT_ONCE = 2**16
_LARGEST = np.finfo(np.float64).max


def _bracket(pairs: Pairs, share: Floats, size: int, reach: float) -> Floats:
    """Enclose a quantile by ``reach`` standard errors of a sample of that size.

    Gives the bracket's two ends, and its share of the pairs.
    """
    sample = np.sort(pairs.sample(size))
    margin = reach * (np.sqrt(size * share * (1 - share)) + 1)
    places = np.clip([size * share - margin, size * share + margin + 1], 0, size + 1)
    fenced = np.pad(sample, [(0, 0), (1, 1)], constant_values=(0.0, _LARGEST))
    low, high = fenced[indices(len(share)), places.astype(np.int64)]
    return np.array([low, high, (places[1] - places[0] + 1) / size])


def _count_within(pairs: Pairs, limits: Floats, runner: Runner) -> Ints:
    plot = Plot(WithinRadius(pairs.space, limits))
    return count_recurrences(plot, pairs.band, runner) // (1 + pairs.space.is_auto)


def _just_below(raw: Floats) -> Floats:
    return np.where(raw > 0, np.nextafter(raw, 0), -1.0)


def _select_exactly(
    pairs: Pairs, rank: Ints, runner: Runner, reach: float, joins_ties: bool
) -> Floats:
    """Bracket the rank-th distance with a small sample, then sort only the bracket."""
    share = rank / pairs.size
    # This size balances the cost of the sample against that of the bracket.
    size = int(np.max(3 * pairs.size * np.sqrt(share)) ** (2 / 3)) + 1
    low, high, width = _bracket(pairs, share, size, reach)
    capacity = int(np.max(pairs.size * np.minimum(reach / 2 * width, 1))) + 1

    # Ties at the bracket's ends may be countless, so those are never listed.
    inner_high = np.maximum(_just_below(high), low)
    (to_low, below_high), inside = pairs.between(low, inner_high, capacity, runner)
    inside.sort()
    is_low, is_high = rank <= to_low, rank > below_high
    is_found = ~is_low & ~is_high & (below_high - to_low <= capacity)
    found = np.where(is_low, low, high)
    found[is_found] = inside[is_found, (rank - to_low - 1)[is_found]]
    if (at_end := np.flatnonzero(is_low | is_high)).size:
        beyond = np.where(is_low, _just_below(low), high)[at_end]
        count = _count_within(pairs.select(at_end), beyond, runner)
        is_found[at_end] = (count >= rank[at_end]) == is_high[at_end]
    if joins_ties:
        last = last_tie(pairs.space, found)
        is_listed = is_found & (last < high) & (below_high - to_low <= capacity)
        listed = np.where(inside <= last[:, None], inside, 0).max(axis=1, initial=0)
        found[is_listed] = np.maximum(found, listed)[is_listed]
        if (unlisted := np.flatnonzero(is_found & ~is_listed)).size:
            found[unlisted] = farthest_tie(
                pairs.select(unlisted), found[unlisted], runner
            )
    if (missed := np.flatnonzero(~is_found)).size:
        again = pairs.select(missed)
        found[missed] = _select_exactly(
            again, rank[missed], runner, 3 * reach, joins_ties
        )
    return found


def _estimate(pairs: Pairs, rank: int, runner: Runner, joins_ties: bool) -> float:
    """Take one signal's rank-th distance from a sample; settle ties by counting."""
    share = rank / pairs.size
    size = int(_SAMPLED_RECURRENCES / share[0])
    # Only the draws within a wide bracket are kept, and of its ties only the number.
    (low,), (high,), _ = _bracket(pairs, share, size // 32, 8.0)
    parts, n_low = [], 0
    for first in range(0, size, _DRAWS_AT_ONCE):
        draws = pairs.sample(size, first, first + _DRAWS_AT_ONCE)[0]
        is_above = draws > low
        n_low += len(draws) - int(np.count_nonzero(is_above))
        parts.append(draws[is_above & (draws < high)])
    kept = np.concatenate([[low], np.sort(np.concatenate(parts)), [high]])
    margin = int(5 * np.sqrt(_SAMPLED_RECURRENCES))
    places = _SAMPLED_RECURRENCES - n_low + indices(-margin, margin + 1)
    plausible = kept[np.clip(places, 0, len(kept) - 1)]
    ends = last_tie(pairs.space, plausible[None])[0] if joins_ties else plausible
    starts = np.flatnonzero(np.r_[True, plausible[1:] > ends[:-1]])
    repeats = np.diff(starts, append=len(plausible))

    def is_enough(start: int) -> bool:
        return bool(_count_within(pairs, ends[start : start + 1], runner)[0] >= rank)

    chosen = margin
    if repeats.max() >= margin // 8:
        # One candidate more or less would move the rate visibly.
        chosen = starts[bisect_left(starts[:-1], True, key=is_enough)]
    found = plausible[chosen : chosen + 1]
    # Ties of any weight show among so many draws.
    has_ties = repeats.max() >= margin // 8 or len(np.unique(plausible)) > len(starts)
    return float(
        (farthest_tie(pairs, found, runner) if joins_ties and has_ties else found)[0]
    )


def rate_limits(
    space: Space, rate: float, band: int, runner: Runner, *, by_index: bool = False
) -> Floats:
    """Give the smallest raw distance within which that share of the pairs lies.

    All pairs that are tied with the last one are within it too. With ``by_index``, give
    just entry ``int(rate * (n - 1))`` of the n sorted distances.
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
        limits[exact] = _select_exactly(
            Pairs(chosen, band), rank[exact], runner, 3.0, not by_index
        )
    for signal in wanted[~is_exact[wanted]]:
        pairs = Pairs(space.select(np.array([signal])), band)
        limits[signal] = _estimate(pairs, rank[signal], runner, not by_index)
    return limits

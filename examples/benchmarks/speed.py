"""Time `rqa` beside AccRQA, pyunicorn and PyRQA, on one thread.

All measures are timed beside AccRQA's DET and LAM with their entropies, and beside all
of the other peers' measures. Then DET and LAM alone are timed in both. pyunicorn needs
about 5 GB here.
"""

import argparse
from functools import partial

import _peers
from _measure import best_times, header, row, seconds
from _workloads import PLOTS, SHORT_PLOTS, plot_options, simulate

import skrqa

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--accrqa-only", action="store_true", help="skip the slow peers")
slow_peers = [] if parser.parse_args().accrqa_only else ["pyunicorn", "pyrqa"]

arrays = simulate()


def each(peer, X, options):
    for x in X:
        getattr(_peers, peer)(x, **options)


def ratio(theirs, ours):
    return f"{theirs / ours:.{1 if theirs < 10 * ours else 0}f}×"


def compare(name, X, options, ours, every=1):
    """The slow peers are timed on one signal in ``every``."""
    _peers.check_agreement(X[0], options)
    all_measures, accrqa, two_measures, accrqa_two = best_times(
        ours,
        partial(each, "accrqa", X, options),
        partial(ours, features=["DET", "LAM"]),
        partial(each, "accrqa", X, options | {"entropy": False}),
    )
    for peer in slow_peers:
        each(peer, [X[0][:200]], options)
    others = [
        every * seconds(partial(each, peer, X[::every], options)) for peer in slow_peers
    ]
    row(
        name,
        options["metric"],
        f"{all_measures:.3f} s",
        *[ratio(one, all_measures) for one in (accrqa, *others)],
        f"{two_measures:.3f} s",
        ratio(accrqa_two, two_measures),
    )


def transform(features=None):
    return skrqa.RQAFeatures(features=features, **SHORT_PLOTS).fit_transform(
        arrays["short"]
    )


header(
    "workload", "norm", "all measures", "AccRQA", *slow_peers, "DET and LAM", "AccRQA"
)
for name, signal, *case in PLOTS:
    x = arrays[signal]
    options = plot_options(x, *case)
    compare(name, [x], options, partial(skrqa.rqa, x, **options))
compare("10,000 signals of 200", arrays["short"], SHORT_PLOTS, transform, every=100)

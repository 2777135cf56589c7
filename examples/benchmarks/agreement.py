"""Compare every measure with the installed pyunicorn, PyRQA and AccRQA on real signals.

Signals are rounded to integers, and radii are distances that occur, so that ties
abound and the peers' single precision is exact. Exits with 1 on any disagreement.
"""

import sys
from collections import defaultdict
from itertools import product

import _peers
import numpy as np
from _measure import data_parser, header, load, row

import skrqa

TOLERANCE = 1e-5
METRICS = ["chebyshev", "euclidean", "manhattan"]


def cases(x, y):
    for metric, (dimension, delay), rate in product(
        METRICS, [(1, 1), (3, 4)], [0.03, 0.2]
    ):
        plot = {"dimension": dimension, "delay": delay, "metric": metric}
        radius = max(np.ceil(skrqa.rqa(x, recurrence_rate=rate, **plot).epsilon), 1)
        yield "pyunicorn", "radius", (x,), plot | {"epsilon": radius}
        yield "pyunicorn", "rate", (x,), plot | {"recurrence_rate": rate + 0.1}
        for theiler in (0, 1, 12):
            options = plot | {"epsilon": radius, "theiler": theiler}
            yield "pyrqa", "radius", (x,), options
            # A wider band lies on one side only in PyRQA's cross plots.
            if theiler <= 1:
                yield "pyrqa", "cross plot", (x, y), options
        if metric != "manhattan":
            yield "accrqa", "radius", (x,), plot | {"epsilon": radius}


errors = defaultdict(list)
for path in data_parser(__doc__).parse_args().data:
    X = load(path)[0]
    x, y = X.reshape(-1, X.shape[-1])[[0, -1], :600].astype(float)
    x, y = (np.round(20 * (one - one.mean()) / one.std()) for one in (x, y[:-50]))
    for peer, kind, signals, options in cases(x, y):
        theirs = getattr(_peers, peer)(*signals, **options)
        analysis = skrqa.rqa if len(signals) == 1 else skrqa.cross_rqa
        ours = analysis(*signals, convention=peer, **options).measures
        gaps = {
            n: abs(ours[n] - value) / max(abs(ours[n]), 1e-3)
            for n, value in theirs.items()
        }
        errors[peer, kind].append(gaps)
        for name in (name for name, gap in gaps.items() if not gap <= TOLERANCE):
            print(
                path.stem, peer, kind, options, name, theirs[name], "ours:", ours[name]
            )

header("peer", "threshold", "plots", "measures", "largest relative difference")
largest = {
    key: np.max([list(one.values()) for one in plots]) for key, plots in errors.items()
}
for key, plots in errors.items():
    row(*key, len(plots), len(plots[0]), f"{largest[key]:.0e}")
sys.exit(not all(gap <= TOLERANCE for gap in largest.values()))

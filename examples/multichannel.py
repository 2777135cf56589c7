"""Classify two-channel recordings of unequal length by how their channels are coupled.

Each channel alone is the same kind of chaos in both classes, so only features that
relate the channels can tell the classes apart.
"""

import numpy as np
from _shared import command_line, save
from matplotlib import pyplot
from sklearn.ensemble import ExtraTreesClassifier
from sklearn.model_selection import cross_val_score
from sklearn.pipeline import make_pipeline

from skrqa import RQAFeatures
from skrqa.datasets import make_lorenz
from skrqa.plot import RecurrencePlotDisplay

arguments = command_line(__doc__)
rng = np.random.default_rng(0)


def recording(is_coupled):
    n_times = rng.integers(200, 600)
    first, second = (
        make_lorenz(n_times, random_state=s) for s in rng.integers(2**31, size=2)
    )
    channels = np.array([first[:, 0], (first if is_coupled else second)[:, 1]])
    return channels + rng.normal(0, 2, channels.shape)


y = np.arange(60) % 2
X = [recording(label) for label in y]

scores = {}
for channels in ("separate", "combined", "cross", "joint"):
    features = RQAFeatures(channels=channels, standardize=True)
    model = make_pipeline(features, ExtraTreesClassifier(random_state=0))
    scores[channels] = cross_val_score(model, X, y).mean()
    print(f"channels={channels!r}: accuracy {scores[channels]:.2f}")

figure, axes = pyplot.subplots(1, 3, figsize=(13, 4.2), layout="constrained")
for ax, signal, title in zip(axes, X, ["independent", "coupled"], strict=False):
    RecurrencePlotDisplay.from_signal(*signal, standardize=True, ax=ax)
    ax.set_title(f"cross plot of {title} channels")
axes[2].bar(list(scores), list(scores.values()))
axes[2].axhline(0.5, color="0.3", linestyle=":")
axes[2].set(xlabel="channels", ylabel="accuracy")
save(figure, arguments.figures, "multichannel")

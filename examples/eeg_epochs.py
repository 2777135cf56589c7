"""From MNE's Epochs to a grouped cross-validation, with features named by electrode.

The recordings are simulated: with closed eyes, O1 and O2 share an alpha rhythm.
"""

import mne
import numpy as np
import pandas as pd
from _shared import command_line, save
from scipy.signal import lfilter
from sklearn.ensemble import ExtraTreesClassifier
from sklearn.model_selection import GroupKFold, cross_val_score
from sklearn.pipeline import FeatureUnion, make_pipeline

from skrqa import RQAFeatures

arguments = command_line(__doc__)
rng = np.random.default_rng(0)
people, are_eyes_closed = np.repeat(range(8), 12), np.arange(96) % 2
volts = 1e-5 * lfilter([1], [1, -0.8], rng.normal(size=(96, 4, 256)))
alpha = lfilter([1], [1, -1.72, 0.95], rng.normal(size=(96, 1, 256)))
volts[:, 2:] += 2.5e-6 * alpha * are_eyes_closed[:, None, None]
info = mne.create_info(["Fz", "Cz", "O1", "O2"], sfreq=128, ch_types="eeg")
epochs = mne.EpochsArray(volts, info, verbose=False)

each = RQAFeatures(features=["DET", "L"], channels="separate", channel_names="auto")
pairs = [("O1", "O2"), ("Fz", "O1")]
joint = RQAFeatures(features="RR", channels="joint", pairs=pairs, channel_names="auto")
features = FeatureUnion(
    [("each", each), ("joint", joint)], verbose_feature_names_out=False
)
model = make_pipeline(features, ExtraTreesClassifier(random_state=0))
scores = cross_val_score(
    model, epochs, are_eyes_closed, groups=people, cv=GroupKFold(4)
)
print(f"Accuracy on new people: {scores.mean():.2f}")

model.fit(epochs, are_eyes_closed)
importances = pd.Series(
    model[-1].feature_importances_, features.get_feature_names_out()
)
ax = importances.sort_values().plot.barh(xlabel="importance", figsize=(7, 3.6))
ax.figure.set_layout_engine("constrained")
save(ax.figure, arguments.figures, "eeg_epochs")

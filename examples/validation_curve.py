"""See how the accuracy depends on the radius, counting each signal once per radius."""

import warnings
from tempfile import TemporaryDirectory

import numpy as np
from _shared import command_line, load, save
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import StratifiedKFold, ValidationCurveDisplay
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from skrqa import RQAFeatures
from skrqa.datasets import make_signals

arguments = command_line(__doc__, takes_data=True)
X, y = (
    load(arguments.data) if arguments.data else make_signals(noise=0.6, random_state=0)
)

# The range is meant to run from empty plots to full ones.
warnings.filterwarnings("ignore", ".*are full and .* empty")
with TemporaryDirectory() as folder:
    features = RQAFeatures(standardize=True, memory=folder)
    display = ValidationCurveDisplay.from_estimator(
        make_pipeline(features, StandardScaler(), LogisticRegression(max_iter=1000)),
        X,
        y,
        param_name="rqafeatures__epsilon",
        param_range=np.geomspace(0.05, 5, 11),
        cv=StratifiedKFold(5, shuffle=True, random_state=0),
        score_name="accuracy",
    )
display.ax_.set_xlabel("ε in standard deviations")
save(display.figure_, arguments.figures, "validation_curve")

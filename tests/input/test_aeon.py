"""aeon caps its dependencies, so `.ci/run` tests it in an environment of its own."""

import numpy as np
import pytest
from sklearn.linear_model import RidgeClassifier
from sklearn.pipeline import make_pipeline

from skrqa import RecurrenceClassifier, RQAFeatures

pytest.importorskip("aeon", reason="aeon is not installed")

from aeon.classification.compose import ClassifierPipeline
from aeon.transformations.collection import Normalizer


@pytest.mark.parametrize(
    "steps",
    [
        [RQAFeatures(), RidgeClassifier()],
        [RecurrenceClassifier(n_references=20, random_state=0)],
    ],
)
def test_inside_a_pipeline_of_aeon(steps, signals):
    X, y = signals[:, None], np.arange(12) % 3
    scores = (X - X.mean(axis=2, keepdims=True)) / X.std(axis=2, keepdims=True)
    expected = make_pipeline(*steps).fit(scores[:9], y[:9]).predict(scores)
    pipeline = ClassifierPipeline([Normalizer(), *steps[:-1]], steps[-1])
    np.testing.assert_array_equal(pipeline.fit(X[:9], y[:9]).predict(X), expected)


def test_after_a_step_of_aeon_with_several_channels(signals):
    X = signals.reshape(4, 3, 300)
    features = RQAFeatures(channels="separate", features="DET")
    expected = features.fit_transform(X)
    np.testing.assert_allclose(
        make_pipeline(Normalizer(), features).fit_transform(X), expected
    )

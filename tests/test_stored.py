"""What each release pickled still opens, whole, and still works.

Before a release, add its file with ``python -m tests.test_stored``. Never replace one.
"""

import gzip
import pickle
from dataclasses import fields
from pathlib import Path

import numpy as np
import pytest

import skrqa
from tests.helpers import ESTIMATORS, FUNCTIONS, call

FOLDER = Path(__file__).with_name("stored")


@pytest.fixture(params=sorted(FOLDER.glob("*.pickle.gz")), ids=lambda path: path.name)
def stored(request):
    return pickle.loads(gzip.decompress(request.param.read_bytes()))


def test_estimators_still_transform(stored):
    for model, table in stored["estimators"]:
        np.testing.assert_allclose(
            model.transform(stored["X"]), table, rtol=1e-6, atol=1e-9
        )
        assert type(model)(**model.get_params()).fit(stored["X"]).n_channels_ == 1


def test_results_still_have_their_fields_and_pictures(stored):
    for result in stored["results"]:
        assert all(hasattr(result, field.name) for field in fields(result))
        assert repr(result).startswith(type(result).__name__)
        assert result.plot().ax_.has_data()


if __name__ == "__main__":
    X = skrqa.datasets.make_signals(2, 300, random_state=0)[0]
    small = {
        skrqa.MultiScaleRQA: {"n_references": 4},
        skrqa.RecurrenceImages: {"size": 4},
    }
    models = [kind(**small.get(kind, {})).fit(X, [0, 1]) for kind in ESTIMATORS]
    results = [call(function, X[0]) for function in FUNCTIONS]
    results.append(skrqa.fit_scaling_regimes([1, 2, 3], [-1, -2, -3]))
    contents = {
        "X": X,
        "estimators": [(model, model.transform(X)) for model in models],
        "results": [result for result in results if hasattr(result, "plot")],
    }
    with open(FOLDER / f"{skrqa.__version__}.pickle.gz", "xb") as file:
        file.write(gzip.compress(pickle.dumps(contents, protocol=4), mtime=0))

"""What a release pickled still opens whole, and what it computed has not changed."""

import gzip
import pickle
from dataclasses import fields
from pathlib import Path

import numpy as np
import pytest

import skrqa
from tests.helpers import ESTIMATORS, FUNCTIONS
from tests.stored.record import labels

pytestmark = pytest.mark.filterwarnings("ignore:.*cannot be analysed in full")

FOLDER = Path(__file__).parent


def load(path):
    return pickle.loads(gzip.decompress(path.read_bytes()))


RECORDS = {path.name: load(path) for path in sorted(FOLDER.glob("*-values.pickle.gz"))}


def each(part):
    return [
        pytest.param(record["inputs"], *entry, id=f"{name.split('-')[0]}-{index}")
        for name, record in RECORDS.items()
        for index, entry in enumerate(record[part])
    ]


def assert_unchanged(now, then, name="the output"):
    """Compare all that was recorded; a later release may add to it."""
    if hasattr(then, "__dict__"):
        assert type(now) is type(then)
        now, then = vars(now), vars(then)
    if isinstance(then, dict):
        for key, value in then.items():
            assert_unchanged(now[key], value, key)
    elif np.asarray(then).dtype.kind == "f":
        assert np.shape(now) == np.shape(then), name
        np.testing.assert_allclose(now, then, rtol=1e-6, atol=1e-9, err_msg=name)
    else:
        np.testing.assert_array_equal(now, then, err_msg=name)


def assert_whole(result):
    assert all(hasattr(result, field.name) for field in fields(result))
    assert repr(result).startswith(type(result).__name__)
    assert result.plot().ax_.has_data()


@pytest.mark.parametrize(
    ("inputs", "function", "arguments", "options", "recorded"), each("calls")
)
def test_a_function_gives_what_it_gave(inputs, function, arguments, options, recorded):
    result = getattr(skrqa, function)(*map(inputs.get, arguments.split()), **options)
    if function == "recurrence_matrix":
        result = np.transpose(result.nonzero())
    assert_unchanged(result, recorded)
    if not isinstance(recorded, np.ndarray):
        assert_whole(recorded)


@pytest.mark.parametrize(
    ("inputs", "model", "argument", "options", "table", "columns"), each("models")
)
class TestStoredModels:
    def test_it_keeps_its_columns(
        self, inputs, model, argument, options, table, columns
    ):
        assert model.get_feature_names_out().tolist() == columns
        assert_unchanged(model.transform(inputs[argument]), table)

    def test_a_new_fit_learns_the_same(
        self, inputs, model, argument, options, table, columns
    ):
        X = inputs[argument]
        fitted = type(model)(**model.get_params()).fit(X, labels(X))
        learnt = {name: value for name, value in vars(model).items() if name[0] != "_"}
        assert_unchanged(vars(fitted), learnt)
        assert fitted.get_feature_names_out().tolist() == columns


def test_the_first_record_covers_everything_and_has_sound_invariants():
    record = RECORDS["0.1.0-values.pickle.gz"]
    assert {call[0] for call in record["calls"]} >= {f.__name__ for f in FUNCTIONS}
    assert {type(entry[0]) for entry in record["models"]} == set(ESTIMATORS)
    sound = {
        name
        for name, *_, result in record["calls"]
        if getattr(result, "status", "") == "ok"
    }
    assert sound >= {"recurrence_entropy", "correlation_dimension", "gp_entropy"}


def test_the_pickles_of_short_noisy_signals():
    stored = load(FOLDER / "0.1.0.pickle.gz")
    for model, table in stored["estimators"]:
        assert_unchanged(model.transform(stored["X"]), table)
    for result in stored["results"]:
        assert_whole(result)

"""What a release pickled still opens whole, and what it computed has not changed."""

import gzip
import pickle
from dataclasses import fields
from pathlib import Path
from unittest import mock

import numpy as np
import pytest

import skrqa
from skrqa._public import Storable
from tests.helpers import ESTIMATORS, FUNCTIONS, MODELS
from tests.stored.record import labels, output

pytestmark = pytest.mark.filterwarnings("ignore:.*cannot be analysed in full")

FOLDER = Path(__file__).parent


def load(path):
    return pickle.loads(gzip.decompress(path.read_bytes()))


def load_as_written(path):
    """Leave out whatever today's release adds to an object as it opens it."""

    def fill(self, state):
        vars(self).update(state)
        vars(self).pop("_skrqa_version", None)

    with mock.patch.object(Storable, "__setstate__", fill):
        return load(path)


PATHS = {path.name.split("-")[0]: path for path in sorted(FOLDER.glob("*-values.*"))}
RECORDS = {release: load(path) for release, path in PATHS.items()}
AS_WRITTEN = {release: load_as_written(path) for release, path in PATHS.items()}


def each(part):
    return [
        pytest.param(release, index, id=f"{release}-{index}")
        for release, record in RECORDS.items()
        for index in range(len(record[part]))
    ]


def is_no_smaller(now, then):
    return not np.any(now < then * (1 - 1e-6))


def is_kept_or_withdrawn(now, then):
    return np.all((now == then) | np.isnan(now))


# The corrections in the note on upgrading, and what holds of each new value.
CORRECTED = {"stderr": is_no_smaller, "recurrence_period": is_kept_or_withdrawn}
CORRECTED_IN = ("RecurrenceEntropy", "CorrelationDimension", "GPEntropy")


def assert_only_corrected(now, then, release):
    state = {name: value for name, value in vars(then).items() if name[0] != "_"}
    if release == "0.1.0" and type(then).__name__.startswith(CORRECTED_IN):
        for name in list(state):
            if holds := CORRECTED.get(name.rstrip("_")):
                assert holds(getattr(now, name), state.pop(name)), name
    assert type(now) is type(then)
    assert_unchanged(vars(now), state)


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


@pytest.mark.parametrize(("release", "index"), each("calls"))
def test_a_function_gives_what_it_gave(release, index):
    inputs = RECORDS[release]["inputs"]
    function, arguments, options, recorded = AS_WRITTEN[release]["calls"][index]
    if (release, function) == ("0.1.0", "recurrence_entropy"):
        options = options | {"method": "diagonal"}  # the only one that it had
    if (release, function) == ("0.1.0", "surrogate_test"):
        options = {"method": "iaaft"} | options  # its default
    result = getattr(skrqa, function)(*map(inputs.get, arguments.split()), **options)
    if function == "recurrence_matrix":
        result = np.transpose(result.nonzero())
    if isinstance(recorded, np.ndarray):
        assert_unchanged(result, recorded)
    else:
        assert_only_corrected(result, recorded, release)
        opened = RECORDS[release]["calls"][index][-1]
        assert_unchanged(opened, recorded)
        assert_whole(opened)


@pytest.mark.parametrize(("release", "index"), each("models"))
class TestStoredModels:
    def test_it_keeps_its_columns(self, release, index):
        model, argument, _, table, columns = RECORDS[release]["models"][index]
        assert model.get_feature_names_out().tolist() == columns
        assert_unchanged(output(model, RECORDS[release]["inputs"][argument]), table)

    def test_a_new_fit_learns_the_same(self, release, index):
        model, argument, _, _, columns = RECORDS[release]["models"][index]
        X = RECORDS[release]["inputs"][argument]
        fitted = type(model)(**model.get_params()).fit(X, labels(X))
        assert_only_corrected(fitted, AS_WRITTEN[release]["models"][index][0], release)
        assert fitted.get_feature_names_out().tolist() == columns


def test_this_releases_record_covers_everything_and_has_sound_invariants():
    record = list(RECORDS.values())[-1]
    assert {call[0] for call in record["calls"]} >= {f.__name__ for f in FUNCTIONS}
    assert {type(entry[0]) for entry in record["models"]} == {*ESTIMATORS, *MODELS}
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

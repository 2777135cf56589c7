"""The rows that ``memory`` keeps are whole, bounded in size, and can be cleared."""

import joblib
import numpy as np
import pytest

from skrqa import RQAFeatures
from skrqa._parallel import store


def test_a_damaged_row_is_counted_again(signals, tmp_path):
    model, file = RQAFeatures(memory=tmp_path), tmp_path / "skrqa.db"
    table = model.fit_transform(signals)
    content, determinism = file.read_bytes(), table[3, 2].tobytes()
    assert determinism in content
    file.write_bytes(content.replace(determinism, bytes(8)))
    np.testing.assert_array_equal(model.transform(signals), table)
    assert determinism in file.read_bytes()


def test_the_oldest_rows_make_room(tmp_path, monkeypatch):
    monkeypatch.setattr(store, "_MOST_BYTES", 100_000)
    kept, computed = store.Store(tmp_path), []

    def row(number):
        def compute(inputs):
            computed.append(number)
            return np.full((1, 1000), number)

        return kept.rows("method", [(np.array([[number]]),)], compute)[0, 0]

    assert [row(number) for number in [*range(60), 59, 0]] == [*range(60), 59, 0]
    assert computed == [*range(60), 0]
    assert (tmp_path / "skrqa.db").stat().st_size < 130_000


@pytest.mark.parametrize("form", [str, lambda path: path])
def test_a_joblib_memory_clears_it(form, signals, tmp_path):
    memory = joblib.Memory(form(tmp_path), verbose=0)
    RQAFeatures(memory=memory).fit_transform(signals)
    assert list(tmp_path.rglob("skrqa.db"))
    memory.clear(warn=False)
    assert not list(tmp_path.rglob("skrqa.db"))

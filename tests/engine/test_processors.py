"""The kernels on other processors, and where they cannot be cached."""

import os
import platform
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import skrqa
from tests import reference
from tests.helpers import ROOT

FIRST_CALL = (
    "import skrqa; print(skrqa.rqa([0, 1, 2] * 9, dimension=1, epsilon=0).max_diagonal)"
)


@pytest.mark.skipif(platform.machine() not in ("x86_64", "AMD64"), reason="x86 only")
def test_the_property_tests_pass_without_any_vector_extension(tmp_path):
    modules = ["test_rqa_properties.py", "test_invariant_counts.py"]
    done = subprocess.run(
        [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", *modules],
        cwd=ROOT / "tests" / "analyses",
        env=os.environ
        | {"NUMBA_CPU_NAME": "generic", "NUMBA_CACHE_DIR": str(tmp_path)},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout[-3000:]


def test_several_processes_can_compile_at_once(tmp_path):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    command = [sys.executable, "-c", FIRST_CALL]
    children = [
        subprocess.Popen(command, env=environment, stdout=subprocess.PIPE)
        for _ in range(3)
    ]
    assert [child.communicate()[0].strip() for child in children] == [b"24"] * 3
    assert subprocess.check_output(command, env=environment).strip() == b"24"


def test_it_works_where_no_cache_can_be_written(tmp_path):
    # Files in the places of the folders stop even a superuser.
    copy = tmp_path / "skrqa"
    shutil.copytree(
        Path(skrqa.__file__).parent, copy, ignore=shutil.ignore_patterns("__pycache__")
    )
    (copy / "_engine" / "__pycache__").touch()
    (tmp_path / "home").touch()
    blocked = dict.fromkeys(
        ["HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"], str(tmp_path / "home")
    )
    command = [sys.executable, "-c", FIRST_CALL + "; print(skrqa.__file__)"]
    output = subprocess.check_output(
        command, cwd=tmp_path, env=os.environ | blocked, text=True
    )
    assert output.split() == ["24", str(copy / "__init__.py")]


@pytest.mark.parametrize("metric", ["euclidean", "manhattan"])
@pytest.mark.parametrize("seed", range(12))
def test_coarse_distances_never_decide_wrongly(rng, metric):
    # Clusters far apart wrap the 16-bit coordinates, or exceed what scaling can hold.
    centres = rng.choice([0, 2.048, 1e3, 1e9, 1e13], 300)
    x = centres[:, None] + rng.random((300, rng.choice([1, 2, 4, 40])))
    d = reference.distances(x, metric=metric)
    radius = np.quantile(d[d < 30], rng.random(), method="nearest")
    matrix = skrqa.recurrence_matrix(
        x, dimension=1, epsilon=radius, metric=metric, theiler=0
    )
    np.testing.assert_array_equal(matrix.toarray(), d <= radius)

"""Imports run one way, from the first room to the last."""

import ast
from pathlib import Path

import pytest

import skrqa

ROOMS = [
    "_version",
    "_typing",
    "_public",
    "_input",
    "_engine",
    "_embedding",
    "_thresholds",
    "_surrogates",
    "_measures",
    "_scaling",
    "_analyses",
    "_estimators",
    "datasets",
    "theory",
    "plot",
]
PACKAGE = Path(skrqa.__file__).parent


@pytest.mark.parametrize("room", ROOMS)
def test_a_room_imports_only_from_earlier_ones(room):
    files = [*PACKAGE.glob(f"{room}.py"), *PACKAGE.glob(f"{room}/**/*.py")]
    imported = {
        node.module.split(".")[1]
        for file in files
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8")))
        if isinstance(node, ast.ImportFrom) and node.module.startswith("skrqa")
    }
    assert files
    assert imported <= set(ROOMS[: ROOMS.index(room) + 1])


def test_every_room_has_its_place():
    found = {path.stem for path in PACKAGE.iterdir()}
    assert found - {"__init__", "__pycache__", "py"} == set(ROOMS)

"""The command line of the examples that draw a picture."""

import argparse
from pathlib import Path

import numpy as np


def command_line(description, *, takes_data=False, runs=None):
    parser = argparse.ArgumentParser(description=description)
    if takes_data:
        parser.add_argument("data", nargs="?", help="an .npz file with X and y")
    if runs:
        parser.add_argument("--runs", type=int, default=runs, help="orbits to simulate")
    parser.add_argument(
        "--figures", type=Path, default=Path("figures"), help="where pictures go"
    )
    return parser.parse_args()


def load(path):
    with np.load(path) as archive:
        return archive["X"], archive["y"]


def save(figure, folder, name):
    folder.mkdir(parents=True, exist_ok=True)
    figure.savefig(folder / f"{name}.png", dpi=90)
    print(f"Wrote {folder / name}.png")

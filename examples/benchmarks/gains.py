"""Time this checkout beside release 0.1.0, or beside itself on a narrower processor.

Each time is that of one thread in a fresh process. The release is unpacked with git.
"""

import argparse
import io
import subprocess
import tarfile
from pathlib import Path
from tempfile import TemporaryDirectory

import _workloads
import numpy as np
from _measure import header, load, row, run
from _workloads import ALL_MEASURES, TWO_MEASURES, WAITS

ROOT = Path(__file__).resolve().parents[2]
RELEASE = "da18aa4"
# A workload gets these rounds, unless it has already taken this many seconds.
ROUNDS, ENOUGH = 3, 30


def unpack_release(folder):
    command = ["git", "-C", ROOT, "archive", RELEASE, "skrqa"]
    archive = subprocess.run(command, capture_output=True, check=True).stdout
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")


def compare(names, arrays, *environments):
    """Time the environments in turn, so that a busy moment hits them alike."""
    for name in names:
        if arguments.only not in name:
            continue
        times = []
        while len(times) < ROUNDS and np.sum(times) < ENOUGH:
            command = _workloads.__file__, name, arrays
            times.append([run(*command, **one)[0] for one in environments])
        slow, fast = np.min(times, axis=0)
        row(name, f"{slow:.3g} s", f"{fast:.3g} s", f"{slow / fast:.2f}×")


parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument(
    "bonn", type=Path, help="the Bonn EEG, as an .npz file with X and y"
)
parser.add_argument("--processor", help="compare with this NUMBA_CPU_NAME instead")
parser.add_argument("--only", default="", help="a part of the workloads' names")
arguments = parser.parse_args()

with TemporaryDirectory() as folder:
    arrays, now = Path(folder, "arrays.npz"), {"PYTHONPATH": str(ROOT)}
    bonn = load(arguments.bonn)[0][:, :1024].astype(float)
    np.savez(arrays, bonn=bonn, **_workloads.simulate(300_000))
    if arguments.processor:
        # Without the empty features, numba would still use all of this processor's.
        narrow = {"NUMBA_CPU_NAME": arguments.processor, "NUMBA_CPU_FEATURES": ""}
        names = [
            *list(ALL_MEASURES)[:2],
            *TWO_MEASURES,
            *list(WAITS)[:1],
            *list(WAITS)[4:-1],
        ]
        header("workload", arguments.processor, "this processor", "ratio")
        compare(names, arrays, now | narrow, now)
    else:
        unpack_release(folder)
        for title, names in ("workload", WAITS), ("all measures", ALL_MEASURES):
            header(title, "0.1.0", "now", "gain")
            compare(names, arrays, {"PYTHONPATH": folder}, now)

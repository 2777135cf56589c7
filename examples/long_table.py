"""From a table with a row for each sample to tables of results.

Three simulated machines report once a second, in no particular order. The last one
turns from a cycle to chaos halfway.
"""

import numpy as np
import pandas as pd
from _shared import command_line, save

import skrqa
from skrqa.datasets import make_rossler

arguments = command_line(__doc__)
times = pd.date_range("2025-03-01 08:00", periods=6000, freq="s", tz="Europe/Berlin")
cycle, chaos = (make_rossler(6000, c=c, random_state=0)[:, 0] for c in (2.5, 5.7))
readings = {"pump": cycle, "fan": chaos, "mill": np.r_[cycle[:3000], chaos[3000:]]}
log = pd.concat(
    pd.DataFrame({"machine": name, "time": times, "vibration": values})
    for name, values in readings.items()
).sample(frac=1, random_state=0)

# One signal for each machine. The names stay in the index.
X = skrqa.from_long(log, id="machine", time="time")
features = skrqa.RQAFeatures(features=["DET", "L", "ENTR"])
print(features.set_output(transform="pandas").fit_transform(X))

entropies = {name: skrqa.recurrence_entropy(x) for name, x in X.items()}
table = pd.concat({name: one.to_frame() for name, one in entropies.items()})
print(table.droplevel(1)[["k2", "stderr", "status", "dimension", "delay"]])
print("For the methods section:", entropies["fan"].options)

# An index of times passes to the windows, their table and their picture.
mill = log[log["machine"] == "mill"].set_index("time")["vibration"].sort_index()
windows = skrqa.windowed_rqa(mill, window=600, step=100, features=["L", "ENTR"])
print(windows.to_frame().head(3))
save(windows.plot(panels=["L", "ENTR"]).figure_, arguments.figures, "long_table")

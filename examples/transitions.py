"""Follow a logistic map through its bifurcations with windowed RQA."""

import numpy as np
from _shared import command_line, save
from matplotlib import pyplot

from skrqa import windowed_rqa

arguments = command_line(__doc__)
x = [0.3]
for r in np.linspace(3.5, 4, 60_000):
    x.append(r * x[-1] * (1 - x[-1]))

result = windowed_rqa(x, window=400, step=100, dimension=1, epsilon=0.02)
figure, axes = pyplot.subplots(3, sharex=True, figsize=(9, 5.5), layout="constrained")
axes[0].plot(x, ",", color="k", alpha=0.4)
axes[0].set(ylabel="x", title="r goes from 3.5 to 4")
result.plot(axes[1:], panels=["determinism", "divergence"])
save(figure, arguments.figures, "transitions")

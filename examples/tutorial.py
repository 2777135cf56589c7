"""Draw the pictures of the tutorial."""

import numpy as np
from _shared import command_line, save
from matplotlib import patches, pyplot
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

import skrqa
from skrqa.plot import RecurrencePlotDisplay

folder = command_line(__doc__).figures
chaos = skrqa.datasets.make_rossler(random_state=0)[:, 0]
signals = {
    "a cycle": skrqa.datasets.make_rossler(c=2.5, random_state=0)[:, 0],
    "chaos": chaos,
    "white noise": np.random.default_rng(0).normal(0, 5, len(chaos)),
}


def panels(*grid, size, **options):
    return pyplot.subplots(*grid, figsize=size, layout="constrained", **options)


def from_signal_to_plot(x, delay=7, epsilon=2.0, chosen=100):
    figure, (in_time, in_space, in_plot) = panels(1, 3, size=(11, 3.6))
    states = np.column_stack([x[:-delay], x[delay:]])
    near = np.flatnonzero(abs(states - states[chosen]).max(axis=1) <= epsilon)
    in_time.plot(x, color="0.5")
    in_time.plot(near, x[near], ".", color="C3")
    in_time.set(title="1. a signal", xlabel="time i", ylabel="x[i]")
    in_space.plot(*states.T, color="0.5", linewidth=0.8)
    in_space.plot(*states[near].T, ".", color="C3")
    corner, side = states[chosen] - epsilon, 2 * epsilon
    in_space.add_patch(patches.Rectangle(corner, side, side, fill=False, color="C3"))
    in_space.set(
        title="2. its states", xlabel="x[i]", ylabel=f"x[i + {delay}]", aspect=1
    )
    RecurrencePlotDisplay.from_signal(
        x, dimension=2, delay=delay, epsilon=epsilon, ax=in_plot
    )
    in_plot.axvline(chosen, color="C3", linewidth=0.5)
    in_plot.plot(np.full(len(near), chosen), near, ".", color="C3")
    in_plot.set_title("3. its recurrence plot")
    save(figure, folder, "tutorial_plot")


def three_kinds_of_lines():
    figure, axes = panels(2, 3, size=(10, 4.4), height_ratios=[1, 3.4], sharex=True)
    for (above, below), (name, x) in zip(axes.T, signals.items(), strict=True):
        x, options = x[:500], {"dimension": 3, "delay": 7}
        above.plot(x, color="0.3", linewidth=0.8)
        above.set(title=name, yticks=[])
        RecurrencePlotDisplay.from_signal(x, ax=below, **options)
        result = skrqa.rqa(x, **options)
        below.set_title(
            f"DET = {result.determinism:.2f}, L = {result.mean_diagonal:.1f}"
        )
    save(figure, folder, "tutorial_lines")


def features_and_search():
    X, y = skrqa.datasets.make_signals(random_state=0)
    features = skrqa.RQAFeatures(features=["RR", "L"], standardize=True)
    pipeline = make_pipeline(features, StandardScaler(), LogisticRegression())
    radii = [0.2, 0.4, 0.6, 0.8, 1.2, 1.6, 2.4]
    search = GridSearchCV(pipeline, {"rqafeatures__epsilon": radii}).fit(X, y)
    best = search.best_estimator_[0]
    figure, (scatter, curve) = panels(1, 2, size=(9.5, 3.6))
    for label, name in enumerate(["cycle", "chaos", "noise with the same spectrum"]):
        scatter.scatter(*best.transform(X[y == label]).T, s=14, label=name)
    scatter.set(
        xlabel="recurrence rate", ylabel="mean diagonal", title=f"ε = {best.epsilon}"
    )
    scatter.legend(loc="lower right")
    curve.plot(radii, search.cv_results_["mean_test_score"], "o-")
    curve.set(xlabel="ε in standard deviations", ylabel="cross-validated accuracy")
    save(figure, folder, "tutorial_features")


def decay_of_lines():
    figure, ax = panels(size=(6.4, 3.8))
    for name, x in signals.items():
        share = skrqa.diagonal_probability(
            x, max_length=200, dimension=3, delay=7, theiler=30
        )
        ax.semilogy(np.arange(1, 201), np.where(share > 0, share, np.nan), label=name)
    ax.set(
        xlabel="length l (samples)",
        ylabel="P(l): pairs that stay close so long",
        ylim=(1e-5, 0.1),
    )
    ax.legend()
    save(figure, folder, "tutorial_entropy")


from_signal_to_plot(chaos[:300])
three_kinds_of_lines()
features_and_search()
decay_of_lines()

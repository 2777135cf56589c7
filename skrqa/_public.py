"""Give a public object its stable import path and the shared parts of its docstring.

A docstring line such as ``{metric} {dt}`` stands for those entries of ``_SHARED``.
"""

import re
import textwrap
from typing import TypeVar

Public = TypeVar("Public")

_SHARED = {
    "x": """
x : array-like of shape (n_times,) or (n_times, n_channels)
    The trajectory. NaN means missing, and trailing NaN is padding.
""",
    "y": """
y : array-like of shape (n_times_y,) or (n_times_y, n_channels), default=None
    A second trajectory, which makes this a cross plot.
""",
    "X": """
X : array-like or list of array-like
    The signals: ``(n_signals, n_times)``, ``(n_signals, n_channels, n_times)``, or
    a list of ``(n_times,)`` or ``(n_channels, n_times)`` of any lengths.
""",
    "dimension": """
dimension : int or "auto", default="auto"
    Delay coordinates for each channel. ``"auto"`` chooses by false neighbours, and
    leaves combined channels unembedded.
""",
    "delay": """
delay : int or "auto", default="auto"
    Samples between delay coordinates. ``"auto"`` chooses by mutual information.
""",
    "radius": """
epsilon : float, default=None
    The radius, in the signal's units: states recur at ``distance <= epsilon``.
recurrence_rate : float, default=None
    Instead, choose the radius so that this share of the pairs recurs. Without any
    threshold, 0.05.
""",
    "radii": """
epsilon : float or sequence of float, default=None
    The radius, in the signal's units: states recur at ``distance <= epsilon``.
recurrence_rate : float or sequence of float, default=None
    Instead, choose the radius so that this share of the pairs recurs. Without any
    threshold, 0.05.
n_neighbors : int or sequence of int, default=None
    Instead, give each state this many neighbours. The earlier state wins a tie.
""",
    "n_neighbors": """
n_neighbors : int, default=None
    Instead, give each state this many neighbours. The earlier state wins a tie.
""",
    "ladder": """
epsilon : float or sequence of float, default=None
    The ladder of radii, in the signal's units. By default it is chosen from the data.
recurrence_rate : float or sequence of float, default=None
    The ladder as recurrence rates instead.
""",
    "standardize": """
standardize : bool, default=False
    Turn each channel into z-scores first, so that radii are in standard deviations.
""",
    "metric": """
metric : {"chebyshev", "euclidean", "manhattan"}, default="chebyshev"
    The distance between states.
""",
    "theiler": """
theiler : int, default=1
    Pairs with ``abs(i - j) < theiler`` are left out.
""",
    "cross_theiler": """
theiler : int, default=None
    Pairs with ``abs(i - j) < theiler`` are left out. None means 1 in an ordinary plot
    and 0 in a cross plot.
""",
    "auto_theiler": """
theiler : int or "auto", default="auto"
    Pairs with ``abs(i - j) < theiler`` are left out. ``"auto"`` covers the time for
    which each signal's states stay close merely because they follow each other.
""",
    "line_rules": """
min_diagonal, min_vertical : int, default=2
    The shortest runs that count as diagonal and as vertical lines.
min_white : int, default=1
    The shortest run that counts as a white line.
border_lines : {"keep", "drop", "longest"}, default="keep"
    What to do with diagonal lines that the plot's border cuts short: count them as
    they are, leave them out, or leave out all but the longest.
convention : {"crp", "pyunicorn", "pyrqa", "accrqa"}, default="crp"
    Whose numbers to reproduce.
""",
    "dt": """
dt : float, default=1.0
    Time between samples. Entropy rates are in nats per unit of this time.
""",
    "regimes": """
n_regimes : {"auto", 1, 2}, default="auto"
    The number of straight stretches in ln P(l).
fit_range : pair of int, default=None
    The first and last length to fit, by hand: with one line, or with a broken one if
    ``n_regimes=2``.
""",
    "d2_options": """
method : {"rp", "gp"}, default="rp"
    Average the slopes of P(l) over several l > 1, or take Grassberger and Procaccia's
    correlation sum, which is l = 1.
lengths : sequence of int, default=None
    The lengths for ``"rp"``. By default from 2 to the time in which the correlation
    decays, and at least to 4.
scaling_range : pair of float, default=None
    The smallest and largest radius to fit, by hand.
""",
    "i2_options": """
lags : int or sequence of int, default=20
    The lags in samples; n means 0 to n.
method : {"rp", "gp"}, default="rp"
    Multiply the plot by its shifted self, or take the correlation sum of the pairs
    ``(x[i], x[i + lag])``. They agree in the maximum norm.
dimension : int or "auto", default=1
    Delay coordinates for each channel. ``"auto"`` chooses by false neighbours.
""",
    "gp_options": """
dimensions : sequence of int, default=None
    The dimensions m of the correlation sums. By default from 1 to 30, as far as the
    signal's length allows.
fit_range : pair of int, default=None
    The first and last dimension to fit, by hand.
dimension : int or "auto", default="auto"
    The dimension that unfolds the attractor. Radii are chosen in it, and the fit does
    not start below it.
""",
    "gp_metric": """
metric : {"euclidean", "chebyshev", "manhattan"}, default="euclidean"
    The distance between states.
""",
    "channels": """
channels : {"combined", "separate"}, default="combined"
    Whether the channels form one state vector, or each gets a block of columns.
""",
    "fill_value": """
fill_value : float, default=nan
    What to write where a value is undefined. One warning says how often and why.
""",
    "on_unreliable": """
on_unreliable : {"keep", "fill"}, default="keep"
    Whether an estimate whose status is not ``"ok"`` keeps its value, which is still a
    useful feature, or becomes ``fill_value``.
""",
    "random_state": """
random_state : int, RandomState or None, default=None
    Makes the random draws repeatable.
""",
    "workers": """
n_jobs : int, default=None
    Number of joblib workers; -1 for all cores. No result depends on it.
verbose : int, default=0
    1 shows a progress bar.
""",
    "fitted": """
n_channels_ : int
    Channels of each fitted signal.
n_features_in_ : int
    Length of the fitted signals, if they came as a 2-D array.
feature_names_in_ : ndarray of str
    Their column names, if they came as a DataFrame with such names.
""",
    "embedding_": """
dimension_, delay_ : int
    The embedding of every signal.
""",
    "estimates_": """
stderr_, status_, theiler_ : ndarray
    For each fitted signal: the standard error, ``"ok"`` or the reason for doubt, and
    the Theiler window. Separate channels add a second axis to all these arrays.
""",
    "surrogate_method": """
method : {"iaaft", "aaft", "fourier", "shuffle", "twin"}, default="iaaft"
    What surrogates keep: the values and very nearly the spectrum; the values and
    roughly the spectrum; the spectrum; the values; or the recurrence structure.
    Only ``"shuffle"`` allows gaps.
""",
    "drawn": """
ax_, axes_, figure_ : Axes, ndarray of Axes, Figure
    After ``plot``: the first panel, all panels, and their figure.
""",
    "verdict": """
status : str
    ``"ok"``, or a word for why the estimate is not to be trusted.
message : str
    What that means and what to do about it.
""",
    "choices": """
dimension, delay, theiler : int
    The embedding and Theiler window that were used.
""",
}


def _expand(line: re.Match[str]) -> str:
    entries = [_SHARED[name].strip() for name in re.findall(r"\w+", line[2])]
    return textwrap.indent("\n".join(entries), line[1])


def documented(item: Public) -> Public:
    if item.__doc__:
        item.__doc__ = re.sub(r"(?m)^( *)((?:\{\w+\} ?)+)$", _expand, item.__doc__)
    return item


def public(item: Public) -> Public:
    """Pickles name ``skrqa.<item>``, so they outlive any move of a private module."""
    item.__module__ = "skrqa"
    return documented(item)

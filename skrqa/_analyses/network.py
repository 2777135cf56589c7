"""The plot read as an undirected network of states."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from skrqa._analyses.recipe import explain_no_pairs, plain_recipe
from skrqa._analyses.result import Result
from skrqa._analyses.settings import check_runner
from skrqa._engine.cells import count_triangles
from skrqa._engine.pairs import count_pairs
from skrqa._input.options import AutoInt, check_integer
from skrqa._input.signals import check_trajectory
from skrqa._input.warn import warn
from skrqa._measures.lines import ratio
from skrqa._public import public
from skrqa._typing import Floats, Ints


@public
@dataclass(frozen=True, repr=False, eq=False)
class RecurrenceNetworkResult(Result):
    """Measures of a recurrence network.

    Attributes
    ----------
    degree : ndarray of shape (n_states,)
        The links of each state.
    clustering : ndarray of shape (n_states,)
        The share of the pairs of each state's neighbours that are linked; 0 with
        fewer than two neighbours, and NaN for a missing state.
    mean_degree, mean_clustering : float
        Their means over the states that are not missing.
    transitivity : float
        The share of all paths of two links that close into a triangle.
    assortativity : float
        The correlation of the degrees at the two ends of a link; NaN if these
        degrees are all equal.
    recurrence_rate, epsilon : float
        The density of links, and the radius.
    {choices}

    Examples
    --------
    >>> from skrqa import recurrence_network
    >>> recurrence_network([0, 1, 2, 3], dimension=1, epsilon=1).degree
    array([1, 2, 2, 1])
    """

    degree: Ints
    clustering: Floats
    mean_degree: float
    mean_clustering: float
    transitivity: float
    assortativity: float
    recurrence_rate: float
    epsilon: float
    dimension: int
    delay: int
    theiler: int

    _shown = "mean_degree mean_clustering transitivity assortativity epsilon"
    _display = "RecurrenceNetworkDisplay"


def _assortativity(degree: Ints, neighbor_degrees: Ints) -> float:
    # Python's integers keep these sums exact; they pass 2**63 at a million states.
    own, others = degree.astype(object), neighbor_degrees.astype(object)
    n_ends, total = own.sum(), own @ own
    variance = n_ends * (own**2 @ own) - total**2
    return (n_ends * (own @ others) - total**2) / variance if variance else np.nan


@public
def recurrence_network(
    x: ArrayLike,
    *,
    dimension: AutoInt = "auto",
    delay: AutoInt = "auto",
    epsilon: float | None = None,
    recurrence_rate: float | None = None,
    standardize: bool = False,
    metric: str = "chebyshev",
    theiler: int = 1,
    n_jobs: int | None = None,
    verbose: int = 0,
) -> RecurrenceNetworkResult:
    """Measure the network whose nodes are states and whose links are recurrences.

    Memory stays bounded. Time grows with the number of links times that of states.

    Parameters
    ----------
    {x} {dimension} {delay} {radius} {standardize} {metric}
    theiler : int, default=1
        States with ``abs(i - j) < theiler`` are not linked. At least 1.
    {workers}

    Returns
    -------
    RecurrenceNetworkResult
        Degree, clustering, transitivity and assortativity.

    Examples
    --------
    Points spread evenly over a curve have a transitivity of 3/4.

    >>> import numpy as np
    >>> from skrqa import recurrence_network
    >>> x = np.random.default_rng(0).uniform(size=2000)
    >>> round(recurrence_network(x, dimension=1, epsilon=0.01).transitivity, 2)
    0.75
    """
    options = dict(locals())
    unit, runner = (check_trajectory(x),), check_runner(options)
    band = check_integer(theiler, "theiler", 1)
    recipe = plain_recipe(options, unit)
    plot, radius = recipe.single_plot(unit, runner)
    degree, triangles, neighbor_degrees = count_triangles(plot, band, runner)
    valid, n_pairs = (
        plot.valid_rows[0],
        count_pairs(plot.valid_rows, plot.valid_columns, band)[0],
    )
    if not n_pairs:
        warn(explain_no_pairs(unit, recipe.geometries[0], band))
    paths = degree * (degree - 1) / 2
    clustering = ratio(triangles, paths)
    n_nodes = valid.sum() if n_pairs else np.nan
    return RecurrenceNetworkResult(
        degree=degree.copy(),
        clustering=np.where(valid, clustering, np.nan),
        mean_degree=float(degree.sum() / n_nodes),
        mean_clustering=float(clustering.sum() / n_nodes),
        transitivity=float(ratio(triangles.sum(), paths.sum())) if n_pairs else np.nan,
        assortativity=_assortativity(degree, neighbor_degrees),
        recurrence_rate=float(ratio(degree.sum(), n_pairs, np.nan)),
        epsilon=radius,
        dimension=recipe.geometries[0].dimension,
        delay=recipe.geometries[0].delay,
        theiler=band,
    )

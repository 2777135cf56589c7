"""The plot itself, as a sparse array."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from skrqa._analyses.batches import Unit, stacked
from skrqa._analyses.recipe import Recipe, explain_no_pairs, plain_recipe
from skrqa._analyses.settings import check_runner
from skrqa._engine.cells import list_cells
from skrqa._engine.distances import Pairs
from skrqa._input.memory import check_fits_in_memory
from skrqa._input.options import AutoInt
from skrqa._input.signals import check_trajectories
from skrqa._input.warn import warn
from skrqa._public import public

_SAMPLE_SIZE = 200_000


def _expected_cells(recipe: Recipe, unit: Unit) -> float:
    """Foresee the size from a sample, since even choosing the radius can take long."""
    space = recipe.geometries[0].space(*stacked([unit]))
    pairs = Pairs(space, recipe.rules.band)
    n_pairs = float(pairs.size[0]) * (1 + space.is_auto)
    if not n_pairs:
        warn(explain_no_pairs(unit, recipe.geometries[0], recipe.rules.theiler))
        return 0.0
    kind, (value,), _ = recipe.thresholds[0]
    if kind == "n_neighbors":
        return min(value * space.shape[0], n_pairs)
    sample = space.distance(pairs.sample(int(min(_SAMPLE_SIZE, n_pairs))))
    if kind == "epsilon":
        return float(np.mean(sample <= value)) * n_pairs
    # Ties can lift the rate far above the one asked for.
    return max(float(np.mean(sample <= np.quantile(sample, value))), value) * n_pairs


@public
def recurrence_matrix(
    x: ArrayLike,
    y: ArrayLike | None = None,
    *,
    dimension: AutoInt = "auto",
    delay: AutoInt = "auto",
    epsilon: float | None = None,
    recurrence_rate: float | None = None,
    n_neighbors: int | None = None,
    standardize: bool = False,
    metric: str = "chebyshev",
    theiler: int | None = None,
    n_jobs: int | None = None,
    verbose: int = 0,
) -> sparse.csr_array:
    """Give the cells that `rqa` or `cross_rqa` counts, as a sparse array.

    Pass ``theiler=0`` to keep the main diagonal of an ordinary plot.

    Parameters
    ----------
    {x} {y} {dimension} {delay} {radius} {n_neighbors} {standardize} {metric}
    {cross_theiler} {workers}

    Returns
    -------
    scipy.sparse.csr_array of bool
        Entry ``[i, j]`` says that state i of ``x`` recurs with state j of ``y``, or
        of ``x`` itself. Missing states have empty rows and columns.

    Raises
    ------
    MemoryError
        At once, if the array would take more than half of the memory.

    Examples
    --------
    >>> from skrqa import recurrence_matrix
    >>> recurrence_matrix([0, 1, 0], dimension=1, epsilon=0.5).toarray().astype(int)
    array([[0, 0, 1],
           [0, 0, 0],
           [1, 0, 0]])
    """
    options = dict(locals())
    unit, runner = check_trajectories(x, y), check_runner(options)
    recipe = plain_recipe(options, unit)
    n_cells = _expected_cells(recipe, unit)
    check_fits_in_memory(
        n_cells * (9 if n_cells < 2**31 else 13),
        f"A recurrence matrix with about {n_cells:.2g} entries",
        "Lower epsilon, recurrence_rate or n_neighbors, or use rqa, recurrence_network "
        "or RecurrenceImages, which never hold the plot.",
    )
    return list_cells(recipe.single_plot(unit, runner)[0], recipe.rules.band, runner)

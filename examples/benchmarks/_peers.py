"""The other packages' measures under our names, each on one thread."""

import os

os.environ.update(
    OMP_NUM_THREADS="1", POCL_MAX_PTHREAD_COUNT="1", POCL_CPU_MAX_CU_COUNT="1"
)

import numpy as np

import skrqa


def accrqa(x, *, dimension, delay, epsilon, metric, theiler=1, entropy=True):
    import accrqa as peer

    norm = peer.accrqaDistance({"chebyshev": "maximal"}.get(metric, metric))
    options = {"distance_type": norm, "calculate_ENTR": entropy, "tidy_data": False}
    options["comp_platform"] = peer.accrqaCompPlatform("cpu")
    sizes = [np.array([value], np.intc) for value in (delay, dimension, 2)]
    names = {
        peer.DET: "determinism mean_diagonal max_diagonal diagonal_entropy",
        peer.LAM: "laminarity trapping_time max_vertical vertical_entropy",
    }
    found = {}
    for function, measures in names.items():
        values = function(x, *sizes, np.array([epsilon], float), **options)
        found.update(
            zip([*measures.split(), "recurrence_rate"], values.ravel(), strict=True)
        )
    return found


def check_agreement(x, options):
    """Make sure that AccRQA is timed on the same DET and LAM."""
    theirs = accrqa(x, entropy=False, **options)
    ours = skrqa.rqa(x, convention="accrqa", **options)
    for name in ("determinism", "laminarity"):
        np.testing.assert_allclose(getattr(ours, name), theirs[name], rtol=1e-6)


def pyunicorn(
    x, *, dimension, delay, metric, epsilon=None, recurrence_rate=None, theiler=1
):
    from pyunicorn.timeseries import RecurrencePlot

    plot = RecurrencePlot(
        x,
        dim=dimension,
        tau=delay,
        metric={"chebyshev": "supremum"}.get(metric, metric),
        silence_level=2,
        **{"threshold": epsilon}
        if recurrence_rate is None
        else {"recurrence_rate": recurrence_rate},
    )
    methods = {
        "recurrence_rate": plot.recurrence_rate,
        "determinism": plot.determinism,
        "mean_diagonal": plot.average_diaglength,
        "max_diagonal": plot.max_diaglength,
        "diagonal_entropy": plot.diag_entropy,
        "laminarity": plot.laminarity,
        "trapping_time": plot.trapping_time,
        "max_vertical": plot.max_vertlength,
        "vertical_entropy": plot.vert_entropy,
        "mean_white": plot.average_white_vertlength,
        "max_white": plot.max_white_vertlength,
        "white_entropy": plot.white_vert_entropy,
    }
    return {name: method() for name, method in methods.items()}


def pyrqa(x, y=None, *, dimension, delay, epsilon, metric, theiler=1):
    from pyrqa import metric as norms
    from pyrqa.analysis_type import Classic, Cross
    from pyrqa.computation import RQAComputation
    from pyrqa.neighbourhood import FixedRadius
    from pyrqa.settings import Settings
    from pyrqa.time_series import TimeSeries

    series = [
        TimeSeries(one, embedding_dimension=dimension, time_delay=delay)
        for one in (x, y)
        if one is not None
    ]
    by_name = {"chebyshev": "Maximum", "euclidean": "Euclidean", "manhattan": "Taxicab"}
    settings = Settings(
        series[0] if y is None else tuple(series),
        analysis_type=Classic if y is None else Cross,
        neighbourhood=FixedRadius(epsilon),
        similarity_measure=getattr(norms, f"{by_name[metric]}Metric"),
        theiler_corrector=theiler,
    )
    result = RQAComputation.create(settings, verbose=False).run()
    result.min_white_vertical_line_length = 1
    attributes = {
        "recurrence_rate": "recurrence_rate",
        "determinism": "determinism",
        "mean_diagonal": "average_diagonal_line",
        "max_diagonal": "longest_diagonal_line",
        "divergence": "divergence",
        "diagonal_entropy": "entropy_diagonal_lines",
        "laminarity": "laminarity",
        "trapping_time": "trapping_time",
        "max_vertical": "longest_vertical_line",
        "vertical_entropy": "entropy_vertical_lines",
        "mean_white": "average_white_vertical_line",
        "max_white": "longest_white_vertical_line",
        "white_entropy": "entropy_white_vertical_lines",
    }
    return {name: getattr(result, theirs) for name, theirs in attributes.items()}

"""Values that pyunicorn 1.0.0, PyRQA 8.1.0 and AccRQA 1.0.3 gave for one signal."""

import numpy as np
import pytest

from skrqa import cross_rqa, joint_rqa, recurrence_network, rqa

TIMES = np.arange(240)
X = np.round(10 * np.sin(TIMES**1.2 / 4) + TIMES % 7)
Y = np.roll(X, 5) + TIMES % 3
EMBEDDING = {"dimension": 3, "delay": 2}
MEASURES = (
    "recurrence_rate determinism mean_diagonal max_diagonal diagonal_entropy "
    "laminarity trapping_time max_vertical vertical_entropy "
    "mean_white max_white white_entropy"
)


@pytest.mark.parametrize(
    ("options", "lines", "white"),
    [
        (
            {"convention": "pyunicorn", "epsilon": 7, "metric": "euclidean"},
            "0.1243536 0.7898356 5.79386 76 2.274427 0.4114929 2.035714 4 0.1552762",
            "8.599894 198 2.044627",
        ),
        (
            {"convention": "pyunicorn", "recurrence_rate": 0.1},
            "0.07889256 0.6137566 4.540925 72 1.880582 0.1998179 2.013761 3 0.07264638",
            "12.32925 208 2.673468",
        ),
        (
            {"convention": "pyrqa", "epsilon": 9, "metric": "manhattan", "theiler": 6},
            "0.08485349 0.6749101 4.705329 61 2.00675 0.2130766 2.018036 3 0.09029415",
            "11.51604 208 2.575563",
        ),
        (
            {"convention": "accrqa", "epsilon": 4},
            "0.07889256 0.6345016 4.952043 72 1.890266 0.1998179 2.013761 3 0.07264638",
            "",
        ),
    ],
)
def test_measures(options, lines, white):
    expected = dict(
        zip(MEASURES.split(), map(float, f"{lines} {white}".split()), strict=False)
    )
    measures = rqa(X, **EMBEDDING, **options).measures
    assert {name: measures[name] for name in expected} == pytest.approx(
        expected, rel=1e-6
    )


def test_pyunicorns_network():
    network = recurrence_network(X, epsilon=4.5, **EMBEDDING)
    found = network.transitivity, network.mean_clustering, network.assortativity
    assert found == pytest.approx((0.58158544, 0.58727908, 0.36786007))


def test_pyunicorns_joint_and_cross_plots():
    joint = joint_rqa(
        X, Y, dimension=(3, 2), delay=(2, 1), epsilon=(5, 6), convention="pyunicorn"
    )
    found = joint.recurrence_rate, joint.determinism, joint.laminarity
    assert found == pytest.approx((0.04140333, 0.61352657, 0.10407632))
    cross = cross_rqa(X, Y[:200], epsilon=5, convention="pyunicorn", **EMBEDDING)
    assert cross.recurrence_rate == pytest.approx(0.07164476)

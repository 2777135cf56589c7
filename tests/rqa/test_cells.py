"""Matrices, profiles, networks and pictures against the whole plot."""

import numpy as np
import pytest

from skrqa import (
    RecurrenceImages,
    recurrence_matrix,
    recurrence_network,
    recurrence_profile,
)
from tests import helpers, reference


@pytest.mark.usefixtures("odd_tiling")
@pytest.mark.parametrize("seed", range(50))
class TestAgainstBruteForce:
    def test_matrix(self, rng):
        signals, options, d, cells = helpers.random_plot(rng, rng.integers(1, 3))
        matrix = recurrence_matrix(*signals, **options)
        assert matrix.has_canonical_format
        expected = cells & reference.allowed(d, options["theiler"])
        np.testing.assert_array_equal(matrix.toarray(), expected)

    def test_profile(self, rng):
        signals, options, d, cells = helpers.random_plot(rng, rng.integers(1, 3))
        if "n_neighbors" in options:
            options["theiler"] = 0
            cells = reference.nearest(d, 0, options["n_neighbors"])
        max_lag = int(rng.integers(max(d.shape)))
        profile = recurrence_profile(*signals, max_lag=max_lag, **options)
        assert profile.lags.tolist() == list(range(-max_lag, max_lag + 1))
        for lag, rate in zip(profile.lags, profile.rate, strict=True):
            diagonal = np.diagonal(cells, lag)[~np.isnan(np.diagonal(d, lag))]
            np.testing.assert_equal(rate, diagonal.mean() if len(diagonal) else np.nan)

    def test_network(self, rng):
        (x,), options, d, cells = helpers.random_plot(
            rng, 1, least_band=1, neighbors=False
        )
        network = recurrence_network(x, **options)
        links = (cells & reference.allowed(d, options["theiler"])).astype(float)
        degree, closed = links.sum(axis=1), np.diag(links @ links @ links)
        paths, valid = degree * (degree - 1), ~np.isnan(np.diag(d))
        clustering = np.where(valid, closed / np.maximum(paths, 1), np.nan)
        np.testing.assert_array_equal(network.degree, degree)
        np.testing.assert_allclose(network.clustering, clustering)
        assert network.mean_clustering == pytest.approx(np.nanmean(clustering))
        assert network.mean_degree == pytest.approx(degree[valid].mean())
        assert network.transitivity == pytest.approx(closed.sum() / max(paths.sum(), 1))
        ends = degree[np.array(np.nonzero(links))]
        expected = np.corrcoef(ends)[0, 1] if np.ptp(ends) else np.nan
        assert network.assortativity == pytest.approx(expected, nan_ok=True, abs=1e-9)

    @pytest.mark.filterwarnings("ignore:. of 1 (signals|plots)")
    def test_images(self, rng):
        d = np.empty((0, 0))
        while np.isfinite(np.diag(d)).sum() < 2:
            (x,), options, d, cells = helpers.random_plot(rng, 1)
        size = int(rng.integers(1, len(d) + 1))
        (image,) = RecurrenceImages(size=size, **options).fit_transform([x.T])
        cells = cells & reference.allowed(d, options["theiler"])
        parts = np.split(np.arange(len(d)), np.arange(1, size) * len(d) // size)
        for row, column in rng.integers(size, size=(100, 2)):
            block = np.ix_(parts[row], parts[column])
            n_valid = np.isfinite(d[block]).sum()
            assert image[row, column] == cells[block].sum() / max(n_valid, 1)


def test_a_small_plot_is_enlarged():
    (image,) = RecurrenceImages(size=6, dimension=1, epsilon=0).fit_transform(
        [[0, 1, 0]]
    )
    plot = [[1, 0, 1], [0, 1, 0], [1, 0, 1]]
    np.testing.assert_array_equal(image, np.kron(plot, np.ones((2, 2))))


@pytest.mark.parametrize(
    "threshold", [{"epsilon": 1.0}, {"recurrence_rate": 0.5}, {"n_neighbors": 10**6}]
)
def test_a_huge_matrix_is_refused_with_its_size(threshold):
    x = np.random.default_rng(0).normal(size=2_000_000)
    with pytest.raises(MemoryError, match=r"[\d,.]+ GB.*rqa, recurrence_network"):
        recurrence_matrix(x, dimension=1, **threshold)


def test_ties_count_towards_the_size_of_a_matrix():
    with pytest.raises(MemoryError, match=r"2e\+12 entries"):
        recurrence_matrix(np.arange(2_000_000) % 2, dimension=1, recurrence_rate=1e-9)


def test_huge_pictures_are_refused_with_their_size(signals):
    with pytest.raises(MemoryError, match=r"[\d,.]+ GB.*Lower size"):
        RecurrenceImages(size=10**6).fit(signals)

"""Work on a real Dask cluster, which this module starts on the loopback address."""

import os
import threading
import time
from concurrent.futures import CancelledError

import numpy as np
import pytest
from joblib import parallel_config

import skrqa
from skrqa._engine import plot
from tests.helpers import assert_same_result, list_sparsely

distributed = pytest.importorskip("distributed")
psutil = pytest.importorskip("psutil")  # comes with distributed

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning:distributed")

EMBEDDING = {"dimension": 3, "delay": 2}


@pytest.fixture(scope="module")
def client():
    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    options["scheduler_kwargs"] = {
        "dashboard": False,
        "dashboard_address": "127.0.0.1:0",
    }
    with (
        distributed.LocalCluster(n_workers=2, **options) as cluster,
        distributed.Client(cluster) as client,
    ):
        yield client


def tasks_done(client):
    return client.run(lambda dask_worker: dask_worker.state.executed_count)


def test_signals_and_blocks_give_identical_results(client, signals, rossler):
    jobs = [
        lambda: skrqa.RQAFeatures().fit_transform(signals),
        lambda: skrqa.MultiScaleRQA(random_state=0).fit_transform(signals),
        lambda: skrqa.rqa(rossler, metric="euclidean"),
        lambda: skrqa.recurrence_entropy(rossler[:2000]),
    ]
    for job in jobs:
        before = sum(tasks_done(client).values())
        with parallel_config(backend="dask"):
            result = job()
        assert sum(tasks_done(client).values()) > before + 1
        assert_same_result(result, job())


@pytest.mark.parametrize("function", [skrqa.rqa, skrqa.recurrence_entropy])
def test_a_sparse_plot_equals_the_dense_one(client, rossler, function, monkeypatch):
    x = rossler[:3000]
    expected = function(x, epsilon=0.5)
    list_sparsely(monkeypatch)
    before = sum(tasks_done(client).values())
    with parallel_config(backend="dask"):
        assert_same_result(function(x, epsilon=0.5), expected)
    assert sum(tasks_done(client).values()) > before + 1


def test_the_signal_is_not_sent_with_every_block(client, monkeypatch):
    monkeypatch.setattr(plot, "TILING", plot.Tiling(strip_rows=500))
    sent, pickled = [], skrqa._engine.states.Stack.__getstate__
    monkeypatch.setattr(
        skrqa._engine.states.Stack,
        "__getstate__",
        lambda stack: sent.append(1) or pickled(stack),
    )
    x = np.random.default_rng(0).normal(size=20_000)
    with parallel_config(backend="dask"):
        skrqa.rqa(x, epsilon=0.3, n_jobs=-1, **EMBEDDING)
    # There are 40 blocks.
    assert 1 <= len(sent) <= 4


@pytest.mark.parametrize("victim", [0, 1])
@pytest.mark.parametrize("shape", [(1, 60_000), (200, 3000)])
def test_a_worker_may_die_midway(client, victim, shape):
    client.wait_for_workers(2)
    X = np.random.default_rng(0).normal(size=shape)
    model = skrqa.RQAFeatures(epsilon=0.7, n_jobs=-1, **EMBEDDING)
    before, is_running, killed = tasks_done(client), threading.Event(), []
    address = sorted(before)[victim]
    process = client.run(os.getpid, workers=[address])[address]

    def kill_after_the_first_task():
        while is_running.is_set() and sum(tasks_done(client).values()) == sum(
            before.values()
        ):
            time.sleep(0.005)
        killed.append(is_running.is_set())
        psutil.Process(process).kill()

    is_running.set()
    killer = threading.Thread(target=kill_after_the_first_task)
    killer.start()
    try:
        with parallel_config(backend="dask"):
            table = model.fit_transform(X)
    finally:
        is_running.clear()
        killer.join()
    assert killed == [True]
    np.testing.assert_array_equal(table, model.fit_transform(X))


def test_a_task_that_the_scheduler_gives_up_is_an_error(client):
    client.wait_for_workers(2)
    client.cluster.scheduler.allowed_failures = 0
    caller = os.getpid()

    def fatal(x):
        return 0.0 if os.getpid() == caller else os._exit(1)

    with (
        parallel_config(backend="dask"),
        pytest.raises((distributed.KilledWorker, CancelledError)),
    ):
        skrqa.surrogate_test(np.arange(50), fatal, n_surrogates=2, n_jobs=2)

from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

from skrqa._lazy import cached_property


def test_two_instances_compute_at_once_and_each_only_once():
    both_are_computing = Barrier(2, timeout=30)

    class Lazy:
        @cached_property
        def arrival(self):
            return both_are_computing.wait()

    instances = Lazy(), Lazy()
    with ThreadPoolExecutor(2) as pool:
        arrivals = list(pool.map(lambda one: one.arrival, instances))
    assert sorted(arrivals) == [0, 1]
    assert [one.arrival for one in instances] == arrivals

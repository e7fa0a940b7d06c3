"""What a Dask cluster adds to a batch: two workers on loopback beside two local threads.

python benchmarks/cluster.py
"""

from collections.abc import Iterator
from functools import partial

import numpy as np
from distributed import LocalCluster
from measure import charged, fastest, table

import wsu2
from wsu2.integration.cluster import on_cluster
from wsu2.integration.integrand import Integrand
from wsu2.integration.workers import chunk_size, local_threads
from wsu2.theory.reaction import parse_reaction


def overheads(address: str) -> Iterator[tuple[object, ...]]:
    for legs in (5, 8):
        integrand = Integrand(
            parse_reaction(charged(legs)), wsu2.Model(1, 1.425, 1), "paper", "U" * legs, "feynman", 40.0
        )
        with on_cluster(integrand, address) as remote:
            for tasks in (2, 32):
                x = np.random.default_rng(1).random((tasks * chunk_size(integrand), integrand.dimensions))
                here, there = (
                    fastest(partial(way, x, lambda: None), 7) for way in (local_threads(integrand, 2), remote)
                )
                times = (f"{1e3 * seconds:,.0f}" for seconds in (here, there, there - here))
                yield charged(legs), f"{len(x):,}", tasks, *times


if __name__ == "__main__":
    with LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    ) as cluster:
        table(
            ("process", "points", "tasks", "threads, ms", "cluster, ms", "overhead, ms"),
            overheads(cluster.scheduler_address),
        )

"""How many workers one client can feed, from a Dask cluster on loopback.

python benchmarks/cluster.py

The client and the scheduler each handle one task at a time. So they can feed as many worker threads as the
CPU time that the busier of them spends on a task goes into the time of the task itself.
"""

import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack
from functools import partial
from pathlib import Path

import numpy as np
from distributed import Client
from measure import charged, fastest, table

import wsu2
from wsu2.integration.adaptive import tasks
from wsu2.integration.cluster import on_cluster
from wsu2.integration.integrand import Integrand
from wsu2.integration.options import RunOptions
from wsu2.integration.request import integrand_for
from wsu2.integration.tally import Tally, Task, tally

TASKS = 400
LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


def start_cluster(stack: ExitStack) -> Client:
    """In processes of their own, so that the CPU time of this one is the client's."""
    folder = stack.enter_context(tempfile.TemporaryDirectory())
    file = Path(folder, "scheduler.json")
    worker = ("dask_worker", "--nthreads", "2", "--no-nanny", "--local-directory", folder)
    for program, *options in (("dask_scheduler", "--port", "0"), worker):
        command = [sys.executable, "-m", f"distributed.cli.{program}", "--scheduler-file", str(file)]
        process = subprocess.Popen([*command, *options, *LOOPBACK], stderr=subprocess.DEVNULL)
        stack.callback(stack.enter_context(process).kill)
    client = stack.enter_context(Client(scheduler_file=str(file), set_as_default=False))
    client.wait_for_workers(1, timeout=60)
    return client


def repeated(integrand: Integrand, task: Task) -> Tally:
    """A task and a result of the true sizes, with next to no work between them."""
    if "result" not in vars(integrand):
        vars(integrand)["result"] = tally(integrand, task)
    return vars(integrand)["result"]


def rows(client: Client) -> Iterator[tuple[object, ...]]:
    def clocks() -> np.ndarray:
        return np.array([time.process_time(), client.run_on_scheduler(time.process_time)])

    with on_cluster(client.scheduler.address) as workers:
        for legs in (4, 5, 6, 7, 8):
            integrand = integrand_for(wsu2.Process(charged(legs)).setup, 3000, "U" * legs, RunOptions())
            some = tasks(integrand, (1,), 1e9, integrand.first_sampling)[:TASKS]  # those of a long run
            seconds = fastest(partial(tally, integrand, some[0]))
            workers(repeated, integrand, some[:8], lambda: None)
            before = clocks()
            workers(repeated, integrand, some, lambda: None)
            overheads = (clocks() - before) / len(some)
            times = (f"{1e3 * each:.2f}" for each in overheads)
            most = int(seconds / overheads.max())
            yield charged(legs), f"{some[0].points:,}", f"{1e3 * seconds:.0f}", *times, most


if __name__ == "__main__":
    with ExitStack() as stack:
        titles = ("points a task", "task, ms", "client, ms", "scheduler, ms", "most worker threads")
        table(("at 3 TeV", *titles), rows(start_cluster(stack)))

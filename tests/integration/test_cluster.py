"""Against a real Dask scheduler and real workers, which these tests start on loopback."""

import json
import socket
import subprocess
import sys
import time
from contextlib import ExitStack

import pytest
from support import document, refusal

import wsu2
from wsu2.integration import cluster as cluster_module
from wsu2.integration.cross_section import Goal, cross_section
from wsu2.theory.reaction import parse_reaction
from wsu2.theory.setup import Setup

distributed = pytest.importorskip("distributed")
PROCESS = wsu2.Process("W+ W- -> W+ W- Z Z")
LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


class Cluster:
    def __init__(self, folder, stack):
        self.folder, self.stack, self.workers = folder, stack, []
        file = folder / "scheduler.json"
        self.scheduler = self.start("dask_scheduler", "--port", "0", "--scheduler-file", file)
        while not (file.exists() and file.read_text().endswith("}")):
            assert self.scheduler.poll() is None
            time.sleep(0.05)
        self.address = json.loads(file.read_text())["address"]

    def start(self, program, *arguments):
        command = [sys.executable, "-m", f"distributed.cli.{program}", *arguments, *LOOPBACK]
        process = self.stack.enter_context(
            subprocess.Popen(command, cwd=self.folder, stderr=subprocess.DEVNULL)
        )
        self.stack.callback(process.kill)
        return process

    def add_workers(self, count):
        options = ("--nthreads", "1", "--no-nanny", "--local-directory", self.folder)
        self.workers += [self.start("dask_worker", self.address, *options) for _ in range(count)]
        with distributed.Client(self.address, set_as_default=False) as client:
            client.wait_for_workers(count, timeout=60)


@pytest.fixture
def cluster(tmp_path):
    with ExitStack() as stack:
        yield Cluster(tmp_path, stack)


def integrate(cluster, after_step):
    setup = Setup(parse_reaction(str(PROCESS)), wsu2.Model(), "paper")
    return cross_section(
        setup, "UUUUUU", "feynman", 1000, Goal.of(0.01, 1, None, None, cluster.address), after_step
    )


def test_the_result_is_the_local_one_even_if_a_worker_is_killed(cluster, monkeypatch):
    local = PROCESS.cross_section(1000, seed=1)
    cluster.add_workers(2)
    report = document("xsec", PROCESS, "--sqrts", 1000, "--seed", 1, "--scheduler", cluster.address)
    assert (float(report["cross_section_pb"]), report["points"]) == (local.cross_section_pb, local.points)
    steps, wait = [], cluster_module._wait

    def kill_while_waiting(client, future, watch):
        if len(steps) == 8 and cluster.workers[0].poll() is None:
            while not all(client.processing().values()) and not future.done():
                time.sleep(0.001)
            cluster.workers[0].kill()
        wait(client, future, watch)

    monkeypatch.setattr(cluster_module, "_wait", kill_while_waiting)
    assert integrate(cluster, steps.append) == local
    assert cluster.workers[0].poll() is not None


def test_a_lost_scheduler_leaves_an_unfinished_result(cluster):
    cluster.add_workers(1)
    with pytest.warns(wsu2.AccuracyWarning, match="scheduler was lost"):
        assert not integrate(cluster, lambda so_far: cluster.scheduler.kill()).finished


@pytest.mark.parametrize(
    ("source", "words"),
    [("__version__ = '0.0.1'", "has wsu2 0.0.1"), ("raise ImportError", "cannot import wsu2")],
)
def test_workers_without_this_version(cluster, source, words):
    (cluster.folder / "wsu2.py").write_text(source)  # found before the installed package
    cluster.add_workers(1)
    message = refusal("xsec", PROCESS, "--sqrts", 1000, "--scheduler", cluster.address)
    assert "the worker tcp://127.0.0.1" in message
    assert words in message


def test_a_scheduler_without_workers(cluster, monkeypatch):
    monkeypatch.setattr(cluster_module, "_CONNECT_SECONDS", 1)
    assert "has no workers" in refusal("xsec", PROCESS, "--sqrts", 1000, "--scheduler", cluster.address)


def test_an_unreachable_scheduler(monkeypatch):
    monkeypatch.setattr(cluster_module, "_CONNECT_SECONDS", 1)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        for address in (f"tcp://127.0.0.1:{reserved.getsockname()[1]}", "nonsense://127.0.0.1:port"):
            assert "no Dask scheduler answers" in refusal(
                "xsec", PROCESS, "--sqrts", 1000, "--scheduler", address
            )
    assert "is an address" in refusal("xsec", PROCESS, "--sqrts", 1000, "--scheduler", "")


def test_without_dask(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert "wsu2[cluster]" in refusal("xsec", PROCESS, "--sqrts", 1000, "--scheduler", "tcp://127.0.0.1:1")

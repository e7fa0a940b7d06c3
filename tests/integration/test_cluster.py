"""Against a real Dask scheduler and real workers, which these tests start on loopback."""

import itertools
import json
import logging
import os
import shutil
import signal
import socket
import subprocess
import sys
import threading
import time
import types
import warnings
from contextlib import ExitStack, contextmanager

import numpy as np
import pytest
import toy_densities
from support import COMMAND, document, refusal, run, run_apart

import wsu2
from wsu2.integration import cluster as cluster_module
from wsu2.integration.options import RunOptions
from wsu2.integration.request import integrand_for

distributed = pytest.importorskip("distributed")
pytestmark = [pytest.mark.slow, pytest.mark.skipif(os.name != "posix", reason="needs signals")]

PROCESS = wsu2.Process("W+ W- -> W+ W- Z")
XSEC = ("xsec", PROCESS, "--sqrts", 1000, "--seed", 1)
LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
PATIENCE = 45  # seconds: far above what any step needs, and below the silence that ends a run anyway


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


class Cluster(ExitStack):
    def __init__(self, folder):
        super().__init__()
        self.folder, self.workers = folder, []

    def start_scheduler(self):
        file = self.folder / "scheduler.json"
        self.scheduler = self.start("dask_scheduler", "--port", "0", "--scheduler-file", file)
        wait_until(lambda: file.exists() and file.read_text().endswith("}"))
        self.address = json.loads(file.read_text())["address"]
        return self

    def start(self, program, *arguments, folder=None):
        command = [sys.executable, "-m", f"distributed.cli.{program}", *arguments, *LOOPBACK]
        process = subprocess.Popen(command, cwd=folder or self.folder, stderr=subprocess.DEVNULL)
        self.enter_context(process)
        self.callback(process.kill)
        return process

    def client(self):
        with warnings.catch_warnings(action="ignore", category=distributed.versions.VersionMismatchWarning):
            return distributed.Client(self.address, set_as_default=False)

    def add_workers(self, count, folder=None, threads=1):
        """A package in `folder` is found before the installed one."""
        options = ("--nthreads", str(threads), "--no-nanny", "--local-directory", self.folder)
        self.workers += [
            self.start("dask_worker", self.address, *options, folder=folder) for _ in range(count)
        ]
        self.settle()

    def settle(self):
        self.workers = [each for each in self.workers if each.poll() is None]
        with self.client() as client:
            wait_until(lambda: len(client.nthreads()) == len(self.workers))

    def remove_worker(self):
        self.workers[-1].kill()
        self.workers[-1].wait()
        self.settle()

    def execute(self, code, on_scheduler=False):
        with self.client() as client:
            (client.run_on_scheduler if on_scheduler else client.run)(exec, code, {})


@pytest.fixture(scope="module")
def shared(tmp_path_factory):
    PROCESS.cross_section(1000, rel_error=0.1)  # so that no worker has to compile
    with Cluster(tmp_path_factory.mktemp("cluster")) as cluster:
        yield cluster.start_scheduler()


@pytest.fixture
def cluster(shared):
    """With one worker. A start takes seconds, so each test mends what it breaks."""
    shared.settle()
    while len(shared.workers) > 1:
        shared.remove_worker()
    shared.add_workers(1 - len(shared.workers))
    return shared


@pytest.fixture
def own_cluster(tmp_path):
    with Cluster(tmp_path) as cluster:
        yield cluster.start_scheduler()


@contextmanager
def thawed_afterwards(process):
    try:
        yield lambda: process.send_signal(signal.SIGSTOP)
    finally:
        process.send_signal(signal.SIGCONT)


def after_third_round(action):
    """A `progress` function. By then the cluster has been checked, and has run tasks."""
    rounds = itertools.count(1)
    return lambda so_far: next(rounds) == 3 and action and action()


def unfinished(cluster, cause, fault, **keywords):
    """A run that would never finish must give its estimate so far soon after the fault."""
    start = time.monotonic()
    with pytest.warns(wsu2.AccuracyWarning, match=f"unfinished, since {cause}"):
        result = PROCESS.cross_section(
            1000,
            rel_error=1e-6,
            seed=1,
            scheduler=cluster.address,
            progress=after_third_round(fault),
            **keywords,
        )
    assert time.monotonic() - start < PATIENCE
    assert not result.finished
    assert result.cross_section_pb == pytest.approx(
        PROCESS.cross_section(1000, seed=2).cross_section_pb, abs=5 * result.error_pb, rel=0.05
    )


def on_workers(action):
    """A cut that passes everything, and calls `action` in any process but this one."""
    here = os.getpid()

    def cut(momenta):
        if os.getpid() != here:
            action()
        return np.ones(len(momenta), bool)

    return cut


def outcome(result):
    views = [each.view(flow=True).tolist() for each in result.histograms.values()]
    return result.cross_section_pb, result.error_pb, result.points, result.finished, views


def test_a_cross_section_is_the_one_on_threads(cluster):
    least = 120
    keywords = {
        "seed": 1,
        "cuts": ["pt(Z) > 50", lambda momenta: momenta[:, 2, 0] > least],
        "histograms": [("pt(Z)", 0, 500, 10), ("m(W+,W-)", [200, 400, 900])],
    }
    there = PROCESS.cross_section(1000, scheduler=cluster.address, **keywords)
    assert outcome(there) == outcome(PROCESS.cross_section(1000, jobs=2, **keywords))
    assert there.finished
    assert len(there.histograms) == 2


def test_the_commands_give_what_they_give_on_threads(cluster):
    xsec = ("xsec", "W+ W- -> Z A", "--model", "sm", "--sqrts", 900, "--seed", 3, "--cut", "pt(A) > 50")
    assert document(*xsec, "--scheduler", cluster.address) == document(*xsec)
    events = ("events", *xsec[1:], "--count", 500)
    there = run(*events, "--scheduler", cluster.address).stdout
    assert there.count("<event>") == 500
    assert there == run(*events).stdout


def test_the_events_of_a_chain_are_those_on_threads(cluster):
    process = wsu2.Process("e+ e- > w+{0} w-, w+ > l+ vl, w- > j j")
    here = process.events(300, 50, seed=4, rel_error=0.05, jobs=1)
    there = process.events(300, 50, seed=4, rel_error=0.05, scheduler=cluster.address)
    assert (here.momenta == there.momenta).all()
    assert (here.pdg == there.pdg).all()


def test_the_events_of_several_processes_are_those_on_threads(cluster):
    events = ("events", "e+ e- > z h", "e+ e- > w+ w- z", "--sqrts=500", "--count=100", "--seed=1")
    there = run(*events, "--scheduler", cluster.address).stdout
    assert there.count("<event>") == 100
    assert there == run(*events).stdout


def test_events_with_a_function_cut_are_those_on_threads(cluster):
    keywords = {"seed": 4, "rel_error": 0.05, "cuts": lambda momenta: momenta[:, 4, 3] > 0}
    there, here = (PROCESS.events(1000, 300, scheduler=each, **keywords) for each in (cluster.address, None))
    assert np.array_equal(there.momenta, here.momenta)
    assert np.array_equal(there.helicities, here.helicities)
    assert (there.momenta[:, 4, 3] > 0).all()


def test_protons_and_many_models_need_no_files_on_the_workers(cluster, tmp_path):
    process = wsu2.Process("p p > w+ w-")
    folder = toy_densities.write_set(tmp_path)
    keywords = {"pdf": folder, "scale": 90, "seed": 1, "rel_error": 0.05, "vary": "g=0.7", "expand": "cW"}
    here = process.cross_section(1000, **keywords)

    def remove_files(so_far):
        """The client computes the first round, so this is before any task is sent."""
        shutil.rmtree(folder, ignore_errors=True)

    there = process.cross_section(1000, scheduler=cluster.address, progress=remove_files, **keywords)
    assert not folder.exists()
    assert there == here
    assert there.expansion["cW*cW"].cross_section_pb > 0


def test_the_tasks_of_a_worker_that_dies_are_repeated(cluster):
    cluster.add_workers(1)
    victim, calls = cluster.workers[-1].pid, itertools.count()
    cut = on_workers(lambda: os.getpid() == victim and next(calls) == 2 and os._exit(1))
    there = PROCESS.cross_section(1000, seed=1, cuts=cut, scheduler=cluster.address)
    assert cluster.workers[-1].wait(PATIENCE) == 1
    assert outcome(there) == outcome(PROCESS.cross_section(1000, seed=1))


def test_tasks_in_flight_grow_with_the_workers(cluster):
    def most_in_flight(workers):
        """Tasks are held back until the client has sent all that it is going to."""
        counts, integrand = [], integrand_for(PROCESS.setup, 1000, "UUUUU", RunOptions())
        with cluster.client() as client:

            def count():
                return client.run_on_scheduler(lambda dask_scheduler: len(dask_scheduler.tasks))

            def watch():
                if not counts and count() >= least:
                    time.sleep(0.3)
                    counts.append(count())
                    gate.touch()
                assert time.monotonic() < deadline

            def gated(integrand, task):
                while not gate.exists():
                    time.sleep(0.01)
                return task

            wait_until(lambda: not count())
            gate, deadline = cluster.folder / f"gate-{least}", time.monotonic() + PATIENCE
            try:
                assert workers(gated, integrand, range(100), watch) == list(range(100))
            finally:
                gate.touch()
        return counts[0]

    with cluster_module.on_cluster(cluster.address) as workers:
        least = 2
        with_one_thread = most_in_flight(workers)
        cluster.add_workers(1, threads=3)
        least = 4 * with_one_thread
        assert most_in_flight(workers) == least < 100


def test_a_frozen_worker_does_not_outlast_the_time_limit(cluster):
    with thawed_afterwards(cluster.workers[0]) as freeze:
        unfinished(cluster, "the time limit of 1.5 s", freeze, time_limit=1.5)


def test_a_paused_worker_does_not_outlast_the_time_limit(cluster):
    """Dask pauses a worker that is short of memory."""
    change = (
        "from distributed import Worker; from distributed.core import Status\n"
        "(worker,) = Worker._instances\n"
        "worker.memory_manager.memory_pause_fraction, worker.status = False, Status."
    )
    try:
        unfinished(cluster, "the time limit", lambda: cluster.execute(change + "paused"), time_limit=1.5)
    finally:
        cluster.execute(change + "running")


def test_a_silent_cluster_ends_a_run_without_a_time_limit(cluster, monkeypatch):
    with thawed_afterwards(cluster.workers[0]) as freeze:

        def fault():
            monkeypatch.setattr(cluster_module, "_SILENT_SECONDS", 0.5)
            freeze()

        unfinished(cluster, "the cluster has finished no task for 0.5 s", fault)


def test_a_slow_cluster_is_not_a_silent_one(cluster, monkeypatch):
    integrand = integrand_for(PROCESS.setup, 1000, "UUUUU", RunOptions())
    with cluster_module.on_cluster(cluster.address) as workers:
        workers(lambda integrand, task: task, integrand, [0], lambda: None)
        monkeypatch.setattr(cluster_module, "_SILENT_SECONDS", 2)
        slow = workers(lambda integrand, task: time.sleep(0.3) or task, integrand, range(8), lambda: None)
    assert slow == list(range(8))


def test_a_cluster_that_has_lost_all_workers_says_so(cluster, monkeypatch):
    def fault():
        cluster.remove_worker()
        monkeypatch.setattr(cluster_module, "_SILENT_SECONDS", 1.5)

    unfinished(cluster, "the cluster has no worker left", fault)


@pytest.mark.parametrize("stop", ["the time limit of 4 s was reached", "it was interrupted"])
def test_a_frozen_scheduler_does_not_keep_the_command(cluster, stop):
    """In a process of its own, since Dask can also hold up the interpreter's exit."""
    limit = ("--time-limit", 4) * ("limit" in stop)
    arguments = (*XSEC, "--rel-error", 1e-6, "--format", "json", "--scheduler", cluster.address, *limit)
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with ExitStack() as stack:
        client = stack.enter_context(cluster.client())
        wait_until(lambda: not any(client.processing().values()))
        freeze = stack.enter_context(thawed_afterwards(cluster.scheduler))
        command = stack.enter_context(subprocess.Popen([*COMMAND, *map(str, arguments)], **pipes))
        stack.callback(command.kill)
        wait_until(lambda: any(client.processing().values()) or command.poll() is not None)
        freeze()
        if not limit:
            command.send_signal(signal.SIGINT)
        output, errors = command.communicate(timeout=PATIENCE)
    assert errors == f"warning: the integration is unfinished, since {stop}; its error is only a rough one\n"
    assert json.loads(output)["finished"] is False


def test_nothing_waits_for_a_frozen_scheduler_after_the_run(cluster, monkeypatch):
    """Dask closes a client again when it is collected, in whatever thread that happens."""
    clients, start = [], distributed.Client.start
    monkeypatch.setattr(
        distributed.Client, "start", lambda self, **keywords: clients.append(self) or start(self, **keywords)
    )
    with thawed_afterwards(cluster.scheduler) as freeze:
        unfinished(cluster, "it was interrupted", lambda: (freeze(), signal.raise_signal(signal.SIGINT)))
        wait_until(lambda: clients[0].status == "closed")


def test_a_run_that_stops_while_it_connects_leaves_no_client_and_no_task(cluster, tmp_path):
    before = set(threading.enumerate())
    with thawed_afterwards(cluster.scheduler) as freeze:
        freeze()
        unfinished(cluster, "the time limit", None, time_limit=0.3, cuts=on_workers((tmp_path / "ran").touch))
    wait_until(lambda: not [each for each in set(threading.enumerate()) - before if "Dask" not in each.name])
    assert not (tmp_path / "ran").exists()


@pytest.mark.parametrize("death", [signal.SIGKILL, signal.SIGTERM], ids=["killed", "shut down"])
def test_a_lost_scheduler_leaves_the_estimate_so_far(own_cluster, death, caplog):
    own_cluster.add_workers(1)
    later = threading.Timer(0.3, own_cluster.scheduler.send_signal, [death])  # while tasks are in flight
    logging.getLogger("distributed").addHandler(caplog.handler)
    try:
        unfinished(own_cluster, "the scheduler was lost", later.start)
    finally:
        logging.getLogger("distributed").removeHandler(caplog.handler)
    assert not caplog.records


def test_events_are_refused_when_the_cluster_stops(cluster, monkeypatch, in_tmp):
    stream = PROCESS.event_stream(1000, 10**6, rel_error=0.05, seed=1, scheduler=cluster.address)
    monkeypatch.setattr("wsu2.integration.unweighting.rounds._EVENTS_AT_ONCE", 100)
    with thawed_afterwards(cluster.workers[0]) as freeze:
        first = next(stream)
        monkeypatch.setattr(cluster_module, "_SILENT_SECONDS", 0.5)
        freeze()
        with pytest.raises(wsu2.InputError, match="events are unfinished, since the cluster has finished no"):
            wsu2.write_events("events.lhe", itertools.chain([first], stream))
    assert os.listdir() == []


def test_tasks_that_kill_their_workers(cluster):
    change = "from distributed import Scheduler\nfor each in Scheduler._instances: each.allowed_failures = "
    cluster.execute(change + "0", on_scheduler=True)
    try:
        unfinished(cluster, "workers keep dying", None, cuts=on_workers(lambda: os._exit(1)))
    finally:
        cluster.execute(change + "3", on_scheduler=True)
    cluster.workers[0].wait(PATIENCE)


@pytest.mark.parametrize(
    ("error", "words"),
    [
        (FileNotFoundError("no table"), "a task failed on a worker with FileNotFoundError"),
        (ImportError("no scipy"), "a task failed on a worker with ImportError: no scipy"),
        (wsu2.InputError("as it is"), "^as it is$"),
        (MemoryError(), "a worker has too little memory"),
    ],
)
def test_an_error_in_a_task_is_not_blamed_on_the_cluster(cluster, error, words):
    def fail():
        raise error

    with pytest.raises(wsu2.InputError, match=words):
        PROCESS.cross_section(1000, cuts=on_workers(fail), scheduler=cluster.address)


def test_cuts_that_cannot_reach_the_workers(cluster, monkeypatch):
    module = types.ModuleType("only_here")
    exec("def cut(momenta): return momenta[:, 2, 0] > 0", vars(module))
    monkeypatch.setitem(sys.modules, "only_here", module)
    with pytest.raises(
        wsu2.InputError, match="a worker cannot load a cut or a pdf object: No module named 'only_here'"
    ):
        PROCESS.cross_section(1000, cuts=module.cut, scheduler=cluster.address)
    with pytest.raises(wsu2.InputError, match="a cut cannot be sent to the cluster: cannot pickle"):
        PROCESS.cross_section(1000, cuts=on_workers(threading.Lock().locked), scheduler=cluster.address)


@pytest.mark.parametrize("place", ["the worker tcp://127.0.0.1", "the scheduler"])
@pytest.mark.parametrize(
    ("fault", "words"),
    [
        ("patch('distributed.versions.get_package_info', other('python', '3.9.1'))", "has python 3.9, and"),
        (
            "patch('distributed.versions.get_package_info', other('distributed', '2.1.0'))",
            "has distributed 2",
        ),
        ("patch('wsu2.__version__', '0.0.1')", "has wsu2 0.0.1; install"),
        ("patch('wsu2.version.fingerprint', lambda: '\\x1b')", "(code \\x1b); install"),
        ("patch.dict('sys.modules', {'wsu2.version': None})", "has other wsu2 code"),
        ("patch.dict('sys.modules', {'wsu2': None})", "cannot import wsu2"),
    ],
    ids=["python", "dask", "version", "code", "code without a fingerprint", "no wsu2"],
)
def test_other_software_is_refused(cluster, place, fault, words):
    prelude = (
        "import wsu2; from unittest.mock import patch; from distributed.versions import get_package_info\n"
        "def other(name, version): return lambda packages: get_package_info(packages) | {name: version}\n"
    )
    cluster.execute(f"{prelude}{fault}.start()", place == "the scheduler")
    try:
        message = refusal(*XSEC, "--scheduler", cluster.address)
    finally:
        cluster.execute("from unittest.mock import patch; patch.stopall()", place == "the scheduler")
    assert message.startswith(f"error: {place}")
    assert words in message


def test_a_worker_that_joins_later_is_checked_too(cluster):
    def join():
        cluster.add_workers(1)
        cluster.execute(
            f"import os, wsu2\nif os.getpid() == {cluster.workers[-1].pid}: wsu2.__version__ = '0'"
        )

    with pytest.raises(wsu2.InputError, match=r"the worker tcp://\S+ has wsu2 0;"):
        PROCESS.cross_section(1000, scheduler=cluster.address, progress=after_third_round(join))


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        ("patch('wsu2.version.fingerprint', lambda: 'other')", r"a worker has wsu2 \S+ \(code other\)"),
        ("patch.dict('sys.modules', {'wsu2.integration.cluster': None})", "a worker cannot import wsu2"),
    ],
)
def test_a_task_that_reaches_other_code_is_refused(cluster, fault, words):
    """As happens if a new worker gets a task before it is checked."""
    change = after_third_round(lambda: cluster.execute(f"from unittest.mock import patch; {fault}.start()"))
    try:
        with pytest.raises(wsu2.InputError, match=words):
            PROCESS.cross_section(1000, time_limit=PATIENCE, scheduler=cluster.address, progress=change)
    finally:
        cluster.execute("from unittest.mock import patch; patch.stopall()")


def test_a_scheduler_that_speaks_another_protocol(cluster):
    """As one of Dask 2024 does. In a process of its own, since the traceback would come at exit."""
    each = "from distributed import Scheduler\nfor each in Scheduler._instances: each.handlers['identity'] = "
    with cluster.client() as client:
        client.run_on_scheduler(exec, each + "lambda: 1 + ''", {})
        try:
            done = run_apart(*XSEC, "--scheduler", cluster.address)
        finally:
            client.run_on_scheduler(exec, each + "each.identity", {})
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
    assert "the same versions of Python, Dask and wsu2" in done.stderr


def test_a_worker_that_dies_during_the_check_is_not_taken_for_one_without_wsu2(cluster):
    cluster.add_workers(1)
    cluster.execute(
        f"import os, wsu2.version\nif os.getpid() == {cluster.workers[-1].pid}:\n"
        "    wsu2.version.identity = lambda: os._exit(1)"
    )
    assert PROCESS.cross_section(1000, rel_error=0.1, scheduler=cluster.address).finished
    assert cluster.workers[-1].wait(PATIENCE) == 1


def test_a_scheduler_without_workers(cluster, monkeypatch):
    cluster.remove_worker()
    monkeypatch.setattr(cluster_module, "_WORKER_SECONDS", 0.2)
    assert "has no workers" in refusal(*XSEC, "--scheduler", cluster.address)


def test_a_cluster_that_starts_workers_only_for_waiting_tasks(own_cluster):
    def adapt():
        with own_cluster.client() as client:
            wait_until(lambda: client.run_on_scheduler(lambda dask_scheduler: len(dask_scheduler.tasks)))
        own_cluster.add_workers(1)

    adapting = threading.Thread(target=adapt)
    adapting.start()
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
        result = PROCESS.cross_section(
            1000, rel_error=0.1, time_limit=PATIENCE, scheduler=own_cluster.address
        )
    adapting.join()
    assert result.finished


def test_open_and_overlapping_runs_leave_dask_as_it_was(cluster):
    def state():
        levels = [logging.getLogger(name).level for name in ("distributed", "distributed.client")]
        return levels, repr(distributed.client.dask.config.config)

    before = state()
    streams = [PROCESS.event_stream(1000, 5, rel_error=0.1, scheduler=cluster.address) for _ in range(2)]
    for stream in streams:
        next(stream)
        assert state() == before
    for stream in streams:
        list(stream)
    assert state() == before


def test_an_unreachable_scheduler(monkeypatch):
    monkeypatch.setattr(cluster_module, "_CONNECT_SECONDS", 0.3)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        for address in (f"tcp://127.0.0.1:{reserved.getsockname()[1]}", "nonsense://127.0.0.1:port"):
            assert "no Dask scheduler answers" in refusal(*XSEC, "--scheduler", address)
    assert "is an address" in refusal(*XSEC, "--scheduler", "")


@pytest.mark.parametrize("left", [0, 1])
def test_too_few_threads(shared, monkeypatch, left):
    starts, start = itertools.count(), threading.Thread.start

    def scarce(thread):
        if next(starts) >= left:
            raise RuntimeError("can't start new thread")
        start(thread)

    monkeypatch.setattr(threading.Thread, "start", scarce)
    assert "no more threads" in refusal(*XSEC, "--scheduler", shared.address)


def test_without_dask(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert "wsu2[cluster]" in refusal(*XSEC, "--scheduler", "tcp://127.0.0.1:1")

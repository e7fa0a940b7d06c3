"""Run the tasks of an integration on a Dask cluster.

Any call to Dask can hang with the cluster. So a thread of its own makes them all, and the caller only waits
for that thread, where a time limit and Ctrl-C can reach it.
"""

import importlib
import logging
import pickle
import pkgutil
import queue
import threading
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from functools import partial
from typing import Any

from wsu2 import version
from wsu2.errors import InputError, missing_extra, note, printable, quoted
from wsu2.integration.deadline import Stopped
from wsu2.integration.integrand import Integrand
from wsu2.integration.tally import Task
from wsu2.integration.workers import Work, Workers

_CONNECT_SECONDS = 5
_WORKER_SECONDS = 600  # for the first one to appear, perhaps from a batch queue
_NOTE_SECONDS = 5  # until that wait is mentioned
_POLL_SECONDS = 0.05
_COUNT_SECONDS = 0.5  # between counts of the workers
_CLOSE_SECONDS = 1
_SILENT_SECONDS = 90  # without any answer: enough for a worker to compile, or for lost ones to come back
_TASKS_PER_THREAD = 8  # in flight; more are sent when half are back

_known: dict[str, Integrand] = {}  # on a worker: the last integrand, with its plans and channels


def _run_task(code: str, work: Work, token: str, packed: bytes, task: Task) -> Any:
    """An error is put into words here, where it cannot be taken for a fault of the cluster."""
    if code != version.identity():  # a new worker can get a task before it is checked
        raise _other_code("a worker", f"has wsu2 {version.identity()}", code)
    if (integrand := _known.get(token)) is None:
        try:
            integrand = pickle.loads(packed)
        except Exception as error:
            raise InputError(
                f"a worker cannot load a cut or a pdf object: {_words(error)}; "
                "install its module for every worker"
            ) from None
        _known.clear()
        _known[token] = integrand
    try:
        return work(integrand, task)
    except InputError:
        raise
    except MemoryError:
        raise InputError("a worker has too little memory; give it more, or fewer threads") from None
    except Exception as error:
        raise InputError(f"a task failed on a worker with {type(error).__name__}: {_words(error)}") from None


class _Call:
    """Unpickling it runs the task.

    So Dask sees only bytes and `pickle.loads`. A worker that cannot import what Dask itself has to unpickle
    gives no error, and holds up the run.
    """

    def __init__(self, *arguments: Any) -> None:
        self.arguments = arguments

    def __reduce__(self) -> tuple[Any, ...]:
        return _run_task, self.arguments


def _pickled(value: object) -> bytes:
    cloudpickle = importlib.import_module("cloudpickle")  # it comes with Dask, and takes a lambda
    try:
        return bytes(cloudpickle.dumps(value))
    except Exception as error:
        raise InputError(
            f"a pdf object or a cut cannot be sent to the cluster: {_words(error)}; "
            "let it use only what can be pickled, and give parton densities by their name or folder"
        ) from None


def _words(error: BaseException) -> str:
    return printable(str(error).partition("\n")[0][:200])


def _other_code(where: str, has: str, needed: str) -> InputError:
    return InputError(
        printable(f"{where} {has}; install wsu2 {needed} for the scheduler and for every worker")
    )


def _no_threads() -> InputError:
    return InputError("the system gives no more threads, and a cluster needs some; raise 'ulimit -u'")


def _require_same_libraries(client: Any) -> None:
    """Dask's own report needs no function of ours, which another Python could not unpickle."""
    found = client.get_versions(check=False)
    own = found["client"]["packages"]
    places = {f"the worker {name}": each for name, each in found["workers"].items()} | {
        "the scheduler": found["scheduler"]
    }
    for where, each in places.items():
        for package, parts in (("python", 2), ("distributed", 3)):
            theirs, ours = (str(side.get(package)).split(".")[:parts] for side in (each["packages"], own))
            if theirs != ours:
                raise InputError(
                    printable(
                        f"{where} has {package} {'.'.join(theirs)}, and this machine has {'.'.join(ours)}; "
                    )
                    + "install the same version everywhere"
                )


def _require_same_code(client: Any) -> None:
    """The question is a function of the standard library, so that a worker without wsu2 can be asked."""
    for name, needed, without in (
        ("wsu2:__version__", version.__version__, "cannot import wsu2"),
        ("wsu2.version:IDENTITY", version.identity(), "has other wsu2 code"),
    ):
        answers = client.run(pkgutil.resolve_name, name, on_error="return")
        found = {f"the worker {address}": answer for address, answer in answers.items()}
        try:
            found["the scheduler"] = client.run_on_scheduler(pkgutil.resolve_name, name)
        except (ImportError, AttributeError):
            found["the scheduler"] = None
        for where, answer in found.items():
            if answer != needed and not isinstance(answer, OSError):  # that is from a worker that has left
                raise _other_code(where, f"has wsu2 {answer}" if isinstance(answer, str) else without, needed)


class _Connection:
    """What calls Dask runs in a thread of its own."""

    def __init__(self, address: str) -> None:
        self.address = address
        self.client: Any = None
        self.is_wanted = True
        self.heard = time.monotonic()
        self.threads: int | None = None
        self.checked: set[str] = set()

    def open(self) -> None:
        import distributed

        # Dask would close a client that failed to start only at exit, after a wait and with a traceback.
        client = distributed.Client.__new__(distributed.Client)
        try:
            client.__init__(self.address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except Exception as error:
            with suppress(Exception):
                client.close(timeout=_CLOSE_SECONDS)
            if _lacks_threads(error) or not isinstance(error, OSError | ValueError | RuntimeError):
                raise
            raise InputError(
                f"no Dask scheduler answers at {quoted(self.address)}; check the address, "
                "and that 'dask scheduler' runs there"
            ) from None
        self.client = client
        if not self.is_wanted:  # the run ended while there was no client to close
            self.close()
            raise Stopped

    def run(self, work: Work, integrand: Integrand, tasks: Sequence[Task]) -> list[Any]:
        """Each task carries all that it needs, so Dask can repeat those of a worker that dies.

        Tasks are sent even if there is no worker, since an adaptive cluster starts none until it has work.
        """
        bare = _pickled(replace(integrand))  # without the plans, which a worker builds
        call = partial(_Call, version.identity(), work, integrand.token, bare)
        if self.client is None:
            self.open()
        results: list[Any] = []
        flying: list[Any] = []
        while len(results) < len(tasks):
            sent = len(results) + len(flying)
            most = _TASKS_PER_THREAD * max(1, self.count_threads())
            if more := [_pickled(call(task)) for task in tasks[sent : len(results) + most]]:
                flying += self.client.map(pickle.loads, more, key="wsu2", pure=False)
            some = len(flying) if len(results) + len(flying) == len(tasks) else (len(flying) + 1) // 2
            for future in flying[:some]:
                self.wait_for(future)
            results += self.client.gather(flying[:some])
            del flying[:some]
        return results

    def count_threads(self) -> int:
        """It also checks the workers that it has not seen before."""
        workers = self.client.nthreads()
        if workers and not self.checked:  # the wait for a first answer starts with the first worker
            self.heard = time.monotonic()
        if not self.checked.issuperset(workers):
            _require_same_libraries(self.client)
            _require_same_code(self.client)
            self.checked.update(workers)
        self.threads = threads = int(sum(workers.values()))
        return threads

    def wait_for(self, future: Any) -> None:
        while not future.done():
            try:
                future.exception(timeout=_COUNT_SECONDS)
            except TimeoutError:
                self.count_threads()
        if future.status == "error":
            future.result()
        self.heard = time.monotonic()

    def awaits_first_worker(self) -> bool:
        return self.threads == 0 and not self.checked

    def is_lost(self) -> bool:
        return self.client is not None and self.client.status != "running"

    def close(self) -> None:
        if self.client is not None:
            self.client.close(timeout=_CLOSE_SECONDS)


def _lacks_threads(error: BaseException) -> bool:
    return isinstance(error, RuntimeError) and "start new thread" in str(error)


def _in_thread(call: Callable[[], Any]) -> "queue.SimpleQueue[tuple[Any, BaseException | None]]":
    answer: queue.SimpleQueue[tuple[Any, BaseException | None]] = queue.SimpleQueue()

    def serve() -> None:
        try:
            answer.put((call(), None))
        except BaseException as error:
            answer.put((None, error))

    try:
        threading.Thread(target=serve, daemon=True).start()
    except RuntimeError:
        raise _no_threads() from None
    return answer


def _explained(error: BaseException, connection: _Connection) -> BaseException:
    kind = type(error).__name__
    if isinstance(error, InputError | MemoryError):
        return error
    if _lacks_threads(error):
        return _no_threads()
    if isinstance(error, ImportError) and connection.client:
        return _other_code("a worker", "cannot import wsu2", version.__version__)
    if kind == "KilledWorker":
        return Stopped("workers keep dying on these tasks, perhaps for lack of memory")
    if connection.is_lost() or isinstance(error, OSError) or "Cancelled" in kind or "Closed" in kind:
        return Stopped("the scheduler was lost")
    return InputError(
        f"the cluster failed with {kind}: {_words(error)}; "
        "check that it has the same versions of Python, Dask and wsu2 as this machine"
    )


@contextmanager
def _muted_dask() -> Iterator[None]:
    """Its logs and warnings would repeat, as tracebacks, what our messages say."""
    loggers = map(logging.getLogger, ("distributed", "distributed.client"))  # Dask gives each a level
    levels = {logger: logger.level for logger in loggers}
    for logger in levels:
        logger.setLevel(logging.CRITICAL + 1)
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module=r"distributed\.")
            yield
    finally:
        for logger, level in levels.items():
            logger.setLevel(level)


class _Quiet:
    """Dask is muted while any run waits for it. Runs may overlap, so the last to leave restores it."""

    def __init__(self) -> None:
        self.lock = threading.Lock()
        self.runs = 0
        self.muting = ExitStack()

    def __enter__(self) -> None:
        with self.lock:
            if self.runs == 0:
                self.muting.enter_context(_muted_dask())
            self.runs += 1

    def __exit__(self, *error: object) -> None:
        with self.lock:
            self.runs -= 1
            if self.runs == 0:
                self.muting.close()


_quiet = _Quiet()


@contextmanager
def on_cluster(address: object) -> Iterator[Workers]:
    if not isinstance(address, str) or not address.strip():  # Dask would start a cluster of its own
        raise InputError(f"scheduler is an address such as tcp://127.0.0.1:8786, not {quoted(address)}")
    try:
        __import__("distributed")
    except ModuleNotFoundError:
        raise missing_extra("a scheduler", "distributed", "cluster") from None
    connection = _Connection(address)

    def wait(work: Work, integrand: Integrand, tasks: Sequence[Task], watch: Callable[[], None]) -> list[Any]:
        connection.heard = time.monotonic()
        answer = _in_thread(lambda: connection.run(work, integrand, tasks))
        is_noted = False
        while True:
            with suppress(queue.Empty):
                results, error = answer.get(timeout=_POLL_SECONDS)
                if error:
                    raise _explained(error, connection) from None
                return list(results)
            watch()
            if connection.is_lost():
                raise Stopped("the scheduler was lost")
            has_had_none = connection.awaits_first_worker()
            waited = time.monotonic() - connection.heard
            if has_had_none:
                fault = f"the scheduler at {quoted(address)} has no workers"
                if waited > _WORKER_SECONDS:
                    raise InputError(f"{fault} after {_WORKER_SECONDS} s; start some with 'dask worker'")
                if waited > _NOTE_SECONDS and not is_noted:
                    note(f"{fault} yet; waiting up to {_WORKER_SECONDS} s for one")
                    is_noted = True
            elif waited > _SILENT_SECONDS:
                fault = "has finished no task"
                if connection.threads == 0:
                    fault = f"has no worker left, and {fault}"
                raise Stopped(f"the cluster {fault} for {_SILENT_SECONDS} s")

    def run(work: Work, integrand: Integrand, tasks: Sequence[Task], watch: Callable[[], None]) -> list[Any]:
        with _quiet:  # not for longer: a stream of events may be left open while the user's code runs
            return wait(work, integrand, tasks, watch)

    try:
        yield run
    finally:
        connection.is_wanted = False
        with _quiet, suppress(queue.Empty, InputError):
            _in_thread(connection.close).get(timeout=2 * _CLOSE_SECONDS)

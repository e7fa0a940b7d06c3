"""Run the tasks of an integration on a Dask cluster.

Any call to Dask can hang with the cluster. So a thread of its own makes them all, and the caller only waits
for that thread, where a time limit and Ctrl-C can reach it.
"""

import logging
import pkgutil
import queue
import threading
import time
import warnings
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import Any

from wsu2 import version
from wsu2.errors import InputError, missing_extra, printable, quoted
from wsu2.integration.integrand import Integrand
from wsu2.integration.tally import Task
from wsu2.integration.workers import Stopped, Work, Workers

_CONNECT_SECONDS = 5
_POLL_SECONDS = 0.05
_CLOSE_SECONDS = 1
_SILENT_SECONDS = 90  # without any answer: enough for a worker to compile, or for lost ones to come back
_TASKS_PER_THREAD = 4  # in flight

_known: dict[str, Integrand] = {}  # on a worker: the last integrand, with its plans and channels


def _run_task(work: Work, integrand: Integrand, task: Task, code: str) -> Any:
    if code != version.identity():  # a worker that joined after the check
        raise _other_code("a worker", version.identity(), code)
    known = _known.get(integrand.token, integrand)
    if known is integrand:
        _known.clear()
        _known[integrand.token] = integrand
    return work(known, task)


def _other_code(where: str, found: object, needed: str) -> InputError:
    has = f"has wsu2 {printable(found)}" if isinstance(found, str) else "cannot import wsu2"
    return InputError(f"{where} {has}; install wsu2 {needed} for the scheduler and for every worker")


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
    for name, needed in (
        ("wsu2:__version__", version.__version__),
        ("wsu2.version:IDENTITY", version.identity()),
    ):
        answers = client.run(pkgutil.resolve_name, name, on_error="return")
        found = {f"the worker {address}": answer for address, answer in answers.items()}
        try:
            found["the scheduler"] = client.run_on_scheduler(
                pkgutil.resolve_name, name
            )  # it unpickles the tasks
        except (ImportError, AttributeError):
            found["the scheduler"] = None
        for where, answer in found.items():
            if answer != needed:
                raise _other_code(printable(where), answer, needed)


class _Connection:
    """Its methods run in its own thread."""

    def __init__(self, address: str) -> None:
        self.address = address
        self.client: Any = None
        self.is_open, self.heard, self.threads = False, time.monotonic(), 0

    def open(self) -> None:
        import distributed

        try:
            self.client = distributed.Client(self.address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, RuntimeError):
            raise InputError(
                f"no Dask scheduler answers at {quoted(self.address)}; check the address, "
                "and that 'dask scheduler' runs there"
            ) from None
        except Exception as error:
            raise _mismatch(error) from None
        self.is_open = True
        try:
            self.client.wait_for_workers(1, timeout=_CONNECT_SECONDS)
        except TimeoutError:
            raise InputError(
                f"the scheduler at {quoted(self.address)} has no workers; start some with 'dask worker'"
            ) from None
        _require_same_libraries(self.client)
        _require_same_code(self.client)

    def run(self, work: Work, integrand: Integrand, tasks: Sequence[Task]) -> list[Any]:
        """Each task carries all that it needs, so Dask can repeat those of a worker that dies."""
        if not self.is_open:
            self.open()
        bare, waiting, results = replace(integrand), deque(tasks), []
        flying: deque[Any] = deque()
        while waiting or flying:
            self.threads, self.heard = sum(self.client.nthreads().values()), time.monotonic()
            while waiting and len(flying) < 2 * _TASKS_PER_THREAD * max(1, self.threads):
                flying.append(
                    self.client.submit(
                        _run_task, work, bare, waiting.popleft(), version.identity(), pure=False
                    )
                )
            results += self.client.gather(
                [flying.popleft() for _ in range((len(flying) + 1) // 2 if waiting else len(flying))]
            )
        return results

    def is_lost(self) -> bool:
        return self.is_open and self.client.status != "running"

    def close(self) -> None:
        if self.is_open:
            self.client.close(timeout=_CLOSE_SECONDS)


def _mismatch(error: BaseException) -> InputError:
    return InputError(
        f"the cluster failed with {type(error).__name__}: {quoted(error)}; "
        "check that it has the same versions of Python, Dask and wsu2 as this machine"
    )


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
        raise InputError(
            "the system gives no more threads, and a cluster needs some; raise 'ulimit -u'"
        ) from None
    return answer


def _explained(error: BaseException, connection: _Connection) -> BaseException:
    kind = type(error).__name__
    if isinstance(error, InputError | MemoryError):
        return error
    if isinstance(error, ImportError):
        return _other_code("a worker", None, version.__version__)
    if kind == "KilledWorker":
        return Stopped("workers keep dying on these tasks, perhaps for lack of memory")
    if connection.is_lost() or isinstance(error, OSError) or "Cancelled" in kind or "Closed" in kind:
        return Stopped("the scheduler was lost")
    return _mismatch(error)


@contextmanager
def _quiet_dask() -> Iterator[None]:
    """Its logs and warnings would repeat, as tracebacks, what our messages say."""
    logger = logging.getLogger("distributed")
    level = logger.level
    logger.setLevel(logging.CRITICAL + 1)
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module=r"distributed\.")
            yield
    finally:
        logger.setLevel(level)


@contextmanager
def on_cluster(address: object) -> Iterator[Workers]:
    if not isinstance(address, str) or not address.strip():  # Dask would start a cluster of its own
        raise InputError(f"scheduler is an address such as tcp://127.0.0.1:8786, not {quoted(address)}")
    try:
        __import__("distributed")
    except ModuleNotFoundError:
        raise missing_extra("a scheduler", "Dask", "cluster") from None
    connection = _Connection(address)

    def run(work: Work, integrand: Integrand, tasks: Sequence[Task], watch: Callable[[], None]) -> list[Any]:
        connection.heard, answer = (
            time.monotonic(),
            _in_thread(lambda: connection.run(work, integrand, tasks)),
        )
        while True:
            with suppress(queue.Empty):
                results, error = answer.get(timeout=_POLL_SECONDS)
                if error:
                    raise _explained(error, connection) from None
                return list(results)
            watch()
            if connection.is_lost():
                raise Stopped("the scheduler was lost")
            if time.monotonic() - connection.heard > _SILENT_SECONDS:
                raise Stopped(f"the cluster has finished no task for {_SILENT_SECONDS} s")

    with _quiet_dask():
        try:
            yield run
        finally:
            with suppress(queue.Empty, InputError):
                _in_thread(connection.close).get(timeout=_CLOSE_SECONDS)

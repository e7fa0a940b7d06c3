"""Evaluate an integrand on a Dask cluster, in the same chunks as on this machine."""

import pkgutil
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from wsu2.engine.threads import pieces
from wsu2.errors import InputError, missing_extra, printable, quoted
from wsu2.integration.integrand import Integrand
from wsu2.integration.workers import Evaluator, Stopped, chunk_size
from wsu2.kinematics.points import Floats
from wsu2.version import __version__

_CONNECT_SECONDS = 5
_POLL_SECONDS = 0.25
_NO_WORKER_SECONDS = 60  # once the work has begun, lost workers get this long to come back


@lru_cache(maxsize=4)
def _with_plans(integrand: Integrand) -> Integrand:
    """The first of equal integrands, so that a worker builds its plans once."""
    return integrand


def _evaluate_chunk(x: Floats, integrand: Integrand, version: str) -> Floats:
    if version != __version__:  # a worker that joined after the check
        raise _wrong_version("a worker", __version__, version)
    return _with_plans(integrand).values(x)


def _wrong_version(where: str, found: object, needed: str) -> InputError:
    has = f"has wsu2 {printable(found)}" if isinstance(found, str) else "cannot import wsu2"
    return InputError(f"{where} {has}; install wsu2 {needed} for the scheduler and for every worker")


def _require_same_version(client: Any) -> None:
    """The question is a function of the standard library, so that a worker without wsu2 can be asked."""
    question = pkgutil.resolve_name, "wsu2:__version__"
    versions = {
        f"the worker {name}": found for name, found in client.run(*question, on_error="return").items()
    }
    try:
        versions["the scheduler"] = client.run_on_scheduler(*question)  # it unpickles the tasks
    except (ImportError, AttributeError):
        versions["the scheduler"] = None
    for where, found in versions.items():
        if found != __version__:
            raise _wrong_version(printable(where), found, __version__)


@contextmanager
def _connected(address: object) -> Iterator[Any]:
    if not isinstance(address, str) or not address.strip():  # Dask would start a cluster of its own
        raise InputError(f"scheduler is an address such as tcp://127.0.0.1:8786, not {quoted(address)}")
    try:
        import distributed
    except ImportError:
        raise missing_extra("a scheduler", "Dask", "cluster") from None
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, RuntimeError):
        raise InputError(
            f"no Dask scheduler answers at {quoted(address)}; check the address, "
            "and that 'dask scheduler' runs there"
        ) from None
    try:
        try:
            client.wait_for_workers(1, timeout=_CONNECT_SECONDS)
        except TimeoutError:
            raise InputError(
                f"the scheduler at {quoted(address)} has no workers; start some with 'dask worker'"
            ) from None
        _require_same_version(client)
        yield client
    finally:
        with suppress(OSError):
            client.close(timeout=_CONNECT_SECONDS)


def _wait(client: Any, future: Any, watch: Callable[[], None]) -> None:
    last_worker = time.monotonic()
    while not future.done():
        watch()
        with suppress(TimeoutError):
            future.exception(timeout=_POLL_SECONDS)  # waits, and unlike result() fetches no values
            return
        if client.status != "running":
            raise Stopped("the scheduler was lost")
        if client.nthreads():
            last_worker = time.monotonic()
        elif time.monotonic() - last_worker > _NO_WORKER_SECONDS:
            raise Stopped(f"the cluster has had no worker for {_NO_WORKER_SECONDS} s")


@contextmanager
def on_cluster(integrand: Integrand, address: object) -> Iterator[Evaluator]:
    """Each task carries its own points, so Dask can repeat those of a worker that dies."""
    with _connected(address) as client:
        from distributed import KilledWorker

        size, without_plans = chunk_size(integrand), replace(integrand)

        def evaluate(x: Floats, watch: Callable[[], None]) -> Floats:
            watch()
            try:
                futures = [
                    client.submit(
                        _evaluate_chunk,
                        np.array(x[piece.start : piece.stop]),
                        without_plans,
                        __version__,
                        pure=False,
                    )
                    for piece in pieces(len(x), size)
                ]
                for future in reversed(futures):  # the last is done last, which saves asking about the rest
                    _wait(client, future, watch)
                return np.concatenate(client.gather(futures))
            except ImportError:
                raise _wrong_version("a worker", None, __version__) from None
            except KilledWorker:
                raise Stopped("workers keep dying on these tasks, perhaps for lack of memory") from None
            except (OSError, CancelledError, RuntimeError):
                raise Stopped("the scheduler was lost") from None

        yield evaluate

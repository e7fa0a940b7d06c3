"""Share pieces of work among threads."""

import os
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from typing import TypeVar

from wsu2 import limits
from wsu2.numerics.numerals import whole_number

Item = TypeVar("Item")
Result = TypeVar("Result")


def thread_count(jobs: int | None) -> int:
    if jobs is not None:
        return whole_number("jobs", jobs, 1, limits.THREADS)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def pieces(count: int, size: int) -> Iterator[range]:
    return (range(start, min(start + size, count)) for start in range(0, count, size))


def in_threads(work: Callable[[range], None], count: int, size: int, threads: int) -> None:
    """Call `work` on each piece. The calling thread takes part, so Ctrl-C stops all after their piece."""
    waiting = pieces(count, size)
    lock = threading.Lock()
    stop = threading.Event()
    helpers: list[threading.Thread] = []
    failures: list[BaseException] = []

    def serve() -> None:
        try:
            while not stop.is_set():
                with lock:
                    piece = next(waiting, None)
                if piece is None:
                    return
                work(piece)
        except BaseException as failure:
            failures.append(failure)
            stop.set()

    try:
        with suppress(RuntimeError):  # the system gives no more threads, and fewer do the same work
            for _ in range(min(threads, -(-count // size)) - 1):
                helper = threading.Thread(target=serve)
                helper.start()
                helpers.append(helper)
        serve()
    finally:
        stop.set()
        for helper in helpers:
            helper.join()
    if failures:
        raise failures[0]


def mapped(work: Callable[[Item], Result], items: Sequence[Item], threads: int) -> list[Result]:
    """What `work` gives for each item, in their order."""
    results = {}

    def work_on(piece: range) -> None:
        results[piece.start] = work(items[piece.start])

    in_threads(work_on, len(items), 1, threads)
    return [results[at] for at in range(len(items))]

"""Run the tasks of an integration on this machine."""

from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

from wsu2.engine.threads import in_threads
from wsu2.integration.integrand import Integrand
from wsu2.integration.tally import Task

Work: TypeAlias = Callable[[Integrand, Task], Any]
# The results come in the order of the tasks. The last argument is called often, and may raise Stopped.
Workers: TypeAlias = Callable[[Work, Integrand, Sequence[Task], Callable[[], None]], list[Any]]


def local_threads(threads: int) -> Workers:
    def run(work: Work, integrand: Integrand, tasks: Sequence[Task], watch: Callable[[], None]) -> list[Any]:
        results: list[Any] = [None] * len(tasks)

        def run_one(piece: range) -> None:
            watch()
            results[piece.start] = work(integrand, tasks[piece.start])

        in_threads(run_one, len(tasks), 1, threads)
        return results

    return run

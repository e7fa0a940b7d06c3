"""The time limit of a run, which its long loops heed wherever they are."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

from wsu2.errors import InputError
from wsu2.numerics.numerals import positive_number

GRACE_SECONDS = 8.0  # beyond the limit, so that a short one still gives an estimate


class Stopped(Exception):
    """The integration cannot go on. The message completes 'it is unfinished, since'."""


class NoEstimate(InputError):
    """A run was stopped before it had anything to report."""


class Deadline(NamedTuple):
    seconds: float
    end: float

    def watch(self, grace: float = 0.0) -> None:
        if time.monotonic() > self.end + grace:
            raise Stopped(f"the time limit of {self.seconds:g} s was reached")


_current: ContextVar[Deadline | None] = ContextVar("deadline", default=None)


@contextmanager
def time_limited(time_limit: object) -> Iterator[Deadline]:
    seconds = math.inf if time_limit is None else float(positive_number("the time limit", time_limit))
    deadline = Deadline(seconds, time.monotonic() + seconds)
    before = _current.set(deadline)
    try:
        yield deadline
    except Stopped as stopped:
        raise NoEstimate(
            f"there is no estimate: no point had passed the cuts or the set-up was unfinished when {stopped}"
        ) from None
    finally:
        _current.reset(before)


def heed_deadline() -> None:
    """For the work that comes before the first estimate."""
    if deadline := _current.get():
        deadline.watch(GRACE_SECONDS)

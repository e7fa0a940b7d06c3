"""How long cross sections and events with boson beams take."""

import resource
import tempfile
from collections.abc import Iterator

from measure import WSU2, charged, table, whole_command

TIMED = [(5, 0.01), (6, 0.02), (7, 0.02), (8, 0.02)]


def times(folder: str) -> Iterator[tuple[object, ...]]:
    def timed(*arguments: object) -> tuple[str, str]:
        before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
        seconds = whole_command(*WSU2, *arguments, "--seed", 1)[0]
        return f"{seconds:.1f}", f"{sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before:.1f}"

    timed("xsec", charged(4), "--sqrts", 3000)  # fills the cache
    for legs, rel_error in TIMED:
        options = ("--sqrts", 3000, "--rel-error", rel_error, "--no-higgs-self-coupling", "--format", "json")
        yield f"{charged(legs)} at 3 TeV, to {rel_error:.0%}", *timed("xsec", charged(legs), *options)
    options = ("--model", "sm", "--sqrts", 1000, "--count", 10_000, "--output", f"{folder}/events.lhe.gz")
    yield "10,000 events of A A -> W+ W- Z at 1 TeV, `sm`", *timed("events", "A A -> W+ W- Z", *options)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        table(("whole command", "seconds", "CPU seconds"), times(temporary))

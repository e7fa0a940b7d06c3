"""Whether the errors of cross sections are honest, and how long cross sections and events take.

python benchmarks/cross_sections.py [pulls|times]
"""

import resource
import sys
import tempfile
from collections.abc import Iterator

import numpy as np
from measure import WSU2, charged, table, whole_command

import wsu2

# process, model, sqrt(s), cuts, the relative error of a run, seeds
PULLS = [
    (charged(4), "paper", 10_000, [], 0.01, 400),
    (charged(4), "sm", 1000, ["pt(all) > 50"], 0.01, 400),
    (charged(5), "paper", 10_000, [], 0.02, 150),
    (charged(5), wsu2.Model(mH=159.999), 400, [], 0.05, 150),
    ("W+ W- -> W+ W- A", "sm", 1000, ["pt(A) > 20", "abs(eta(A)) < 2.5"], 0.02, 150),
    (charged(7), "paper", 10_000, [], 0.05, 800),
]
TIMED = [(5, 0.01), (6, 0.02), (7, 0.02), (8, 0.02)]


def pulls() -> Iterator[tuple[object, ...]]:
    """Against an independent run whose error is at most a twentieth of theirs, and that of their mean."""
    for text, model, sqrts, cuts, rel_error, seeds in PULLS:
        process = wsu2.Process(text, model)
        runs = [
            process.cross_section(sqrts, cuts=cuts, rel_error=rel_error, seed=seed) for seed in range(seeds)
        ]
        values, errors = np.array([(run.cross_section_pb, run.error_pb) for run in runs]).T
        smaller = np.median(errors / values) / max(20, seeds**0.5)
        best = process.cross_section(sqrts, cuts=cuts, rel_error=smaller, seed=seeds)
        found = (values - best.cross_section_pb) / errors
        about = ", ".join([model if isinstance(model, str) else f"mH = {model.mH}", *cuts])
        yield text, about, f"{sqrts:,}", seeds, f"{found.mean():+.2f}", f"{found.std(ddof=1):.2f}"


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
    if "times" not in sys.argv:
        table(("process", "model and cuts", "sqrt(s) / GeV", "seeds", "mean pull", "width"), pulls())
    if "pulls" not in sys.argv:
        with tempfile.TemporaryDirectory() as temporary:
            table(("whole command", "seconds", "CPU seconds"), times(temporary))

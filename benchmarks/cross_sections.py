"""Whether the errors of cross sections are honest, and how long they take.

python benchmarks/cross_sections.py
"""

from collections.abc import Iterator

import numpy as np
from measure import WSU2, charged, table, whole_command

import wsu2

SEEDS = {4: 1000, 5: 200}  # by the number of legs
TIMED = [(5, 0.01), (6, 0.02), (7, 0.02), (8, 0.02)]


def pulls() -> Iterator[tuple[object, ...]]:
    """Against a run whose error is much smaller."""
    for legs, sqrts in ((4, 500), (4, 10_000), (5, 500), (5, 10_000)):
        process = wsu2.Process(charged(legs))
        runs = [process.cross_section(sqrts, seed=seed) for seed in range(SEEDS[legs])]
        values, errors = np.array([(run.cross_section_pb, run.error_pb) for run in runs]).T
        best = process.cross_section(sqrts, rel_error=np.median(errors / values) / 12, seed=SEEDS[legs])
        found = (values - best.cross_section_pb) / errors
        yield process, f"{sqrts:,}", f"{len(runs):,}", f"{found.mean():+.2f}", f"{found.std(ddof=1):.2f}"


def times() -> Iterator[tuple[object, ...]]:
    for legs, rel_error in TIMED:
        options = ("--sqrts", 3000, "--rel-error", rel_error, "--seed", 1, "--no-higgs-self-coupling")
        yield (
            charged(legs),
            f"{rel_error:.0%}",
            f"{whole_command(*WSU2, 'xsec', charged(legs), *options)[0]:.1f}",
        )


if __name__ == "__main__":
    table(("process", "sqrt(s) / GeV", "seeds", "mean pull", "width"), pulls())
    table(("at 3 TeV", "error", "seconds"), times())

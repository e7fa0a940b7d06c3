"""This checkout beside another one, in turn and on one core.

    git worktree add /tmp/release COMMIT
    python benchmarks/against_release.py /tmp/release

To compile both for AVX2 on a processor that has more, set NUMBA_CPU_NAME=haswell and NUMBA_CPU_FEATURES="".
"""

import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
from measure import charged, fastest, table

import wsu2

# legs, helicities, points; each in the paper's model with self-couplings, and in sm
JOBS = [(4, "sum", 40_000), (5, "sum", 10_000), (6, "sum", 2000), (7, "sum", 400), (8, "sum", 64)]
JOBS += [(7, "+-LL+-L", 8000), (9, "+-LL+-L+-", 1000)]
JOBS = [(*job, name) for name in ("paper", "sm") for job in JOBS]
SINGLE_CALLS = 20
ROUNDS = 3


def one_side() -> list[tuple[float, float]]:
    """Seconds a point in a batch, and in a single call."""
    times = []
    for legs, helicities, count, name in JOBS:
        process = wsu2.Process(charged(legs), wsu2.Model(higgs_self_coupling=True, name=name))
        points = process.random_points(2000, count, seed=1)

        def call(
            momenta: np.ndarray, process: wsu2.Process = process, helicities: str = helicities
        ) -> object:
            return process.squared(momenta, helicities, jobs=1)

        for _ in range(500):  # until the optimized kernel is in use
            call(points[:8])
        batch = fastest(lambda points=points: call(points), 7) / count
        single = fastest(lambda one=points[0]: [call(one) for _ in range(SINGLE_CALLS)], 7) / SINGLE_CALLS
        times.append((batch, single))
    return times


def measured(checkout: Path) -> list[tuple[float, float]]:
    environment = os.environ | {"PYTHONPATH": str(checkout)}
    return json.loads(
        subprocess.run([sys.executable, __file__], env=environment, stdout=subprocess.PIPE).stdout
    )


if __name__ == "__main__" and len(sys.argv) == 1:
    print(json.dumps(one_side()))
elif __name__ == "__main__":
    checkouts = Path(__file__).parent.parent, Path(sys.argv[1])
    ours, theirs = 1e6 * np.min([[measured(each) for each in checkouts] for _ in range(ROUNDS)], axis=0)
    rows = (
        (
            f"{legs} legs, {helicities}, {name}",
            *(f"{x:.3g}" for a, b in zip(new, old, strict=True) for x in (a, b, b / a)),
        )
        for (legs, helicities, _, name), new, old in zip(JOBS, ours, theirs, strict=True)
    )
    table(("job", "us a point", "the other", "ratio", "us a single call", "the other", "ratio"), rows)

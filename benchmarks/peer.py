"""wsu2 beside pyamplicol, on the same points and one core, with a check that the values agree.

    python benchmarks/peer.py PEER_PYTHON FOLDER [SKIPPED_JOBS]

PEER_PYTHON belongs to a venv with pyamplicol==1.0.1, which is no dependency: its Symbolica engine is free for
non-commercial use only. FOLDER keeps its generated code, which takes some minutes the first time.
"""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
from measure import charged, fastest, table

import wsu2
from wsu2.kernel import backend

# legs or the process, helicities, points, model
JOBS = [
    (4, "", 40_000),
    (5, "", 10_000),
    (6, "", 2000),
    (7, "", 400),
    (7, "+-00+-0", 20_000),
    (9, "+-00+-0+-", 2000),
]
JOBS = [(*job, "su2") for job in JOBS] + [(*job, "sm") for job in JOBS[:4]]
FINAL_STATES = ("w+ w- z", "vm vm~ w+ w-", "w+ w- z z", "vm vm~ w+ w- z")
JOBS += [(f"mu+ mu- -> {final}", "", 4000, "sm") for final in FINAL_STATES]
SINGLE_CALLS = 20
ROUNDS = 3


def compare(python: str, folder: Path, legs: int | str, helicities: str, count: int, name: str) -> list[str]:
    text = legs if isinstance(legs, str) else charged(legs)
    model = wsu2.Model.standard(widths="none") if name == "sm" else wsu2.Model(higgs_self_coupling=True)
    process = wsu2.Process(text, model, convention="helas")
    points = process.random_points(2000, count, seed=1)
    np.save(folder / "points.npy", points)
    side = Path(__file__).with_name("pyamplicol_side.py")
    command = [
        python,
        side,
        folder,
        text.replace("->", ">"),
        folder / "points.npy",
        helicities,
        name,
    ]

    def call(momenta: np.ndarray) -> np.ndarray:
        return process.squared(momenta, helicities or "sum", averaged=True, jobs=1)

    rounds = []
    for _ in range(ROUNDS):  # in turn, so that a noisy stretch does not fall on one side alone
        peer = json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)
        batch = fastest(lambda: call(points), 10) / count
        single = fastest(lambda: [call(points[0]) for _ in range(SINGLE_CALLS)], 10) / SINGLE_CALLS
        rounds.append((batch, peer["batch"], single, peer["single"]))
    # The peer divides by the nine incoming states even where they are fixed.
    difference = np.abs(call(points) / (9 if helicities else 1) / peer["averaged"] - 1)
    if np.median(difference) > 1e-9 or difference.max() > 1e-4:  # its unitary gauge loses digits
        raise SystemExit(f"{process}: the values differ by up to {difference.max():.1e}")
    best = 1e6 * np.min(rounds, axis=0)
    times = [f"{time:,.{2 if time < 10 else 0}f}" for time in best]
    job = f"{process}, {helicities or 'summed'}" + ", `sm`" * (name == "sm")
    return [job, *times[:2], f"{best[1] / best[0]:.1f}", *times[2:], f"{np.median(difference):.0e}"]


if __name__ == "__main__":
    peer_python, work = sys.argv[1], Path(sys.argv[2])
    backend.kernel = lambda plans, floats, vertices: backend.optimized(floats)
    work.mkdir(parents=True, exist_ok=True)
    titles = (
        "job",
        "wsu2, us a point",
        "pyamplicol",
        "ratio",
        "wsu2, us a single call",
        "pyamplicol",
        "median difference",
    )
    table(
        titles, (compare(peer_python, work, *job) for job in JOBS[int(sys.argv[3]) if sys.argv[3:] else 0 :])
    )

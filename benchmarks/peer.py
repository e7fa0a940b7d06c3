"""wsu2 beside pyamplicol in its fastest mode that gives right values, on the same points and one core.

    python benchmarks/peer.py PEER_PYTHON FOLDER [WORDS ...]

PEER_PYTHON belongs to a venv with pyamplicol==1.0.1, which is no dependency: its Symbolica engine is free for
non-commercial use only. FOLDER keeps its generated code, which takes some minutes the first time. With WORDS,
only the processes that hold one of them are timed. Times are CPU times.
"""

import json
import subprocess
import sys
import time
import timeit
from pathlib import Path
from typing import NamedTuple

import numpy as np
from measure import charged, table

import wsu2
from wsu2.kernel import backend

ROUNDS = 5
MODES = ("compiled", "eager", "recurrence")
# For the largest jobs, the compiled mode takes very long to generate and is slower than the others.
LARGE = ("eager", "recurrence")
# The recurrence mode gives wrong values where a WWZ vertex occurs.
WITH_WWZ = ("compiled", "eager")


class Job(NamedTuple):
    process: str
    points: int
    modes: tuple[str, ...] = MODES
    model: str = "sm"
    helicities: str = ""  # summed if empty


JOBS = [
    Job(charged(4), 20_000, WITH_WWZ),
    Job(charged(5), 4000, WITH_WWZ),
    Job(charged(7), 64, ("eager",)),
    Job("mu+ mu- -> w+ w- z", 8000, WITH_WWZ),
    Job("mu+ mu- -> vm vm~ w+ w-", 8000, WITH_WWZ),
    Job("mu+ mu- -> w+ w- z z", 2000, WITH_WWZ),
    Job("mu+ mu- -> vm vm~ t t~", 20_000, WITH_WWZ),
    Job("g g -> t t~ g", 8000),
    Job("u d~ -> w+ g g g", 8000),
    Job("u u~ -> w+ w- g g", 8000, WITH_WWZ),
    Job("g g -> t t~ g g", 1000, LARGE),
    Job("g g -> g g g g", 1000, LARGE),
    Job("g g -> t t~ g g g", 64, LARGE),
    Job(charged(7), 8000, ("compiled",), "su2", "+-00+-0"),
    Job(charged(9), 1000, ("compiled",), "su2", "+-00+-0+-"),
]


def compare(python: str, folder: Path, job: Job) -> list[str]:
    model = wsu2.Model.standard(widths="none") if job.model == "sm" else wsu2.Model(higgs_self_coupling=True)
    process = wsu2.Process(job.process, model, convention="helas")
    points = process.random_points(2000, job.points, seed=1)
    np.save(folder / "points.npy", points)

    def ours() -> np.ndarray:
        return process.squared(points, job.helicities or "sum", averaged=True, jobs=1)

    def peers(mode: str) -> dict:
        side = Path(__file__).with_name("pyamplicol_side.py")
        arguments = job.process.replace("->", ">"), folder / "points.npy", job.helicities, job.model, mode
        return json.loads(
            subprocess.run([python, side, folder, *arguments], check=True, capture_output=True).stdout
        )

    # The peer divides by the nine incoming states even where they are fixed.
    expected = ours() / (9 if job.helicities else 1)
    right = {}
    for mode in job.modes:
        try:
            found = peers(mode)
        except subprocess.CalledProcessError:
            print(f"{process}: the {mode} mode fails", file=sys.stderr)
            continue
        difference = np.abs(expected / found["averaged"] - 1)
        if np.median(difference) <= 1e-9 and difference.max() <= 1e-4:  # its unitary gauge loses digits
            right[mode] = found["seconds"]
        else:
            print(f"{process}: the {mode} mode differs by up to {difference.max():.1e}", file=sys.stderr)
    if not right:
        raise SystemExit(f"{process}: no mode agrees with wsu2")
    best = min(right, key=right.get)
    rounds = []
    for _ in range(ROUNDS):  # in turn, so that a noisy stretch does not fall on one side alone
        theirs = peers(best)["seconds"]
        own = min(timeit.repeat(ours, timer=time.process_time, number=1, repeat=5)) / job.points
        rounds.append((1e6 * own, 1e6 * theirs, theirs / own))
    own, theirs, ratio = np.median(rounds, axis=0)
    ratios = [each[2] for each in rounds]
    name = f"{process}, {job.helicities}, paper's model" if job.helicities else str(process)
    return [
        name,
        f"{own:.3g}",
        f"{theirs:,.4g}",
        best,
        f"{ratio:.1f}",
        f"{min(ratios):.1f} to {max(ratios):.1f}",
    ]


if __name__ == "__main__":
    peer_python, work, words = sys.argv[1], Path(sys.argv[2]), sys.argv[3:]
    backend.kernel = lambda plans, floats, vertices: backend.optimized(floats)
    work.mkdir(parents=True, exist_ok=True)
    jobs = [job for job in JOBS if not words or any(word in job.process for word in words)]
    titles = ("process", "wsu2, us a point", "pyamplicol", "its mode", "ratio", f"range of {ROUNDS} rounds")
    table(titles, (compare(peer_python, work, job) for job in jobs))

"""The time and the memory of `wsu2 reweight`, on events with the subprocesses of p p -> W+ W+ j j."""

import itertools
import os
import sys
import tempfile

import numpy as np
from measure import WSU2, table, whole_command

import wsu2

SUBPROCESSES = [(2, 2, 1, 1), (2, 4, 1, 3), (4, 4, 3, 3), (2, -1, 1, -2), (2, -3, 1, -4), (-1, -1, -2, -2)]
GRID = "fT0=-2,-1,1,2,3 fM0=-2,-1,1,2,3 fS0=-2,-1,1,2"
RUNS = {"100 sets of fT0, fM0 and fS0": ("--vary", GRID), "their expansion": ("--expand", "fT0,fM0,fS0")}


def write_events(path: str, count: int) -> None:
    """The momenta are flat in phase space, which makes no difference to the time."""
    process = wsu2.Process("u u > W+ W+ d d", "sm")
    kinds = itertools.cycle(itertools.product(SUBPROCESSES, itertools.product((-1, 0, 1), repeat=2)))
    with open(path, "w") as file:
        file.write('<LesHouchesEvents version="3.0">\n')
        for start in range(0, count, 1000):
            for point in process.random_points(1500, min(1000, count - start), seed=start).tolist():
                quarks, w_spins = next(kinds)
                codes = (*quarks[:2], 24, 24, *quarks[2:])
                spins = -np.sign(codes)
                spins[2:4] = w_spins
                file.write("<event>\n6 1 1.0 91.188 0.0075 0.13\n")
                for leg, (E, x, y, z) in enumerate(point):
                    momentum = f"{x:+.10e} {y:+.10e} {z:+.10e} {E:.10e}"
                    file.write(
                        f"{codes[leg]} {-1 if leg < 2 else 1} 0 0 0 0 {momentum} 0.0 0.0 {spins[leg]}\n"
                    )
                file.write("</event>\n")
        file.write("</LesHouchesEvents>\n")


def main(counts: list[int]) -> None:
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        events = os.path.join(folder, "events.lhe")
        output = os.path.join(folder, "reweighted.lhe.gz")
        write_events(events, 100)
        whole_command(*WSU2, "reweight", events, "--vary", GRID, "--output", output)  # fills the kernel cache
        for count in counts:
            write_events(events, count)
            for name, options in RUNS.items():
                seconds, memory = whole_command(*WSU2, "reweight", events, *options, "--output", output)
                rows.append((f"{count:,}", name, f"{seconds:.1f}", f"{memory:.0f}"))
    table(("events", "weights", "seconds", "MB"), rows)


if __name__ == "__main__":
    main([int(count) for count in sys.argv[1:]] or [10_000, 100_000])

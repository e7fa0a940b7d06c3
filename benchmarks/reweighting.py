"""The time and the memory of many models, in `wsu2 reweight` and in `wsu2 xsec`, for p p -> W+ W+ j j.

python benchmarks/reweighting.py [COUNT ...]

It needs the set NNPDF23_lo_as_0130_qed in LHAPDF_DATA_PATH. Each count is a multiple of 10,000 events.
"""

import itertools
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from colliders import VBS, cpu_seconds_and_memory
from measure import WSU2, table, whole_command

PROCESS = "p p > w+ w+ j j QCD=0"
EVENTS = 10_000
GRID = "fT0=-2,-1,1,2,3 fM0=-2,-1,1,2,3 fS0=-2,-1,1,2"
RUNS = {"100 sets of fT0, fM0 and fS0": ("--vary", GRID), "their expansion": ("--expand", "fT0,fM0,fS0")}


def write_repeated(source: Path, target: Path, times: int) -> None:
    text = source.read_text()
    start = text.index("<event>")
    end = text.rindex("</event>\n") + len("</event>\n")
    with target.open("w") as file:
        file.writelines([text[:start], *[text[start:end]] * times, text[end:]])


def rows(folder: Path, counts: list[int]) -> Iterator[tuple[str, ...]]:
    sample = folder / "sample.lhe"
    events = folder / "events.lhe"
    output = ("--output", folder / "reweighted.lhe")
    xsec = ("xsec", PROCESS, *VBS, "--seed=1")
    cpu_seconds_and_memory("events", *xsec[1:], "--count", EVENTS, "--output", sample)
    # These fill the cache of the kernel.
    cpu_seconds_and_memory("reweight", sample, "--vary", GRID, *output)
    cpu_seconds_and_memory(*xsec, "--vary", GRID, "--time-limit=0.001")
    for count in counts:
        write_repeated(sample, events, count // EVENTS)
        for (name, options), ending in itertools.product(RUNS.items(), (".lhe", ".lhe.gz")):
            command = ("reweight", events, *options, "--output", folder / f"reweighted{ending}")
            seconds, memory = cpu_seconds_and_memory(*command)
            wall = f"{whole_command(*WSU2, *command)[0]:.1f}"
            yield f"reweight, {count:,} events to {ending}", name, f"{seconds:.1f}", f"{memory:.0f}", wall
    for name, options in RUNS.items():
        seconds, memory = cpu_seconds_and_memory(*xsec, *options)
        yield "xsec to 1%", name, f"{seconds:.1f}", f"{memory:.0f}", ""


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        counts = [int(count) for count in sys.argv[1:]] or [10_000, 100_000]
        titles = ("whole command", "models", "CPU seconds on one thread", "MB", "seconds on all cores")
        table(titles, rows(Path(temporary), counts))

"""What files cost: whole runs of `wsu2 amp`, and the time of reading at one and at ten times the size.

python benchmarks/reading.py [SCALE]

SCALE multiplies every size; 0.02 gives a quick check.
"""

import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path

import numpy as np
from measure import WSU2, charged, fastest, table, whole_command

import wsu2

PROCESS = wsu2.Process(charged(5), "sm")
CODES = (24, -24, 24, -24, 23)
RUNS = [
    ("npy", "npy", 1_000_000),
    ("npy", "csv", 100_000),
    ("yaml", "csv", 20_000),
    ("text", "csv", 30_000),
    ("lhe", "csv", 30_000),
]
SMALL_BYTES = 60_000


def legs(form: str, point: np.ndarray) -> str:
    return "".join(
        form.format(*leg, code=CODES[at], status=-1 if at < 2 else 1) for at, leg in enumerate(point.tolist())
    )


KEYED = f"process: {PROCESS}\nmodel: sm\n"
EVENT_ROW = "{code} {status} 0 0 0 0 {1:+.16e} {2:+.16e} {3:+.16e} {0:.16e} 0. 0. 9.\n"
# The start of each kind of file, and the text of a point.
KINDS: dict[str, tuple[str, Callable[[np.ndarray], str]]] = {
    "yaml": (f"{KEYED}points:\n", lambda point: "- momenta:\n" + legs("  - [{}, {}, {}, {}]\n", point)),
    "text": ("", partial(legs, "{} {} {} {}\n")),
    "lhe": ("", lambda point: f"<event>\n5 1 1. 91. 0. 0.\n{legs(EVENT_ROW, point)}</event>\n"),
    "Mathematica, on one line": ("", partial(legs, "{{{}`, {}`, {}`, {}`}}, ")),
    "labels and titles": ("", lambda point: "Point:\n" + legs("id={code} E={} px={} py={} pz={}\n", point)),
}
# Files that are refused: a start, and what is repeated after it.
NASTY = {
    "one row of numbers": ("", "1.5 "),
    "one long integer in YAML": (f"{KEYED}momenta:\n- - ", "1"),
    "long integers that end in a letter": ("", "1" * 1500 + "x "),
    "unfinished powers of ten": ("", "1 x 10^"),
    "labels on one line": ("", "x=1 "),
    "open brackets": ("1 ", "[{("),
    "open comments": ("1 ", "/* (* "),
    "spaces": ("1", " "),
    "titles": ("", "E px py pz\n"),
    "YAML aliases": (f"{KEYED}momenta: [&a 1", ", *a"),
    "open tags": ("<event>\n", "<event "),
}


def write(file: Path, kind: str, count: int) -> None:
    if kind == "npy":
        options = "--model", "sm", "--sqrts", 2000, "--count", count, "--seed", 1
        whole_command(*WSU2, "points", PROCESS, *options, "--output", file)
        return
    start, text_of = KINDS[kind]
    with file.open("w") as stream:
        stream.write(start)
        stream.writelines(map(text_of, PROCESS.random_points(2000, count, 1)))


def whole_runs(folder: Path, scale: float) -> Iterator[tuple[str, ...]]:
    for kind, form, full in RUNS:
        file, count = folder / f"{kind}-to-{form}.{kind}", max(1, round(full * scale))
        write(file, kind, count)
        options = "--process", PROCESS, "--model", "sm", "--precision", "double", "--format", form
        seconds, megabytes = whole_command(*WSU2, "amp", file, *options, "--output", folder / f"out.{form}")
        size = file.stat().st_size / 1e6
        yield f"{kind} -> {form}", f"{count:,}", f"{size:.0f}", f"{seconds:.1f}", f"{megabytes:,.0f}"
    # This comes last, since a child's peak memory starts at that of this process.
    momenta = np.load(folder / "npy-to-npy.npy")
    seconds = fastest(partial(PROCESS.squared, momenta), 2)
    yield "`Process.squared`, in memory", f"{len(momenta):,}", "", f"{seconds:.1f}", ""


def read(file: Path, kind: str) -> None:
    with suppress(*[wsu2.InputError] * (kind in NASTY)):
        wsu2.read(file, PROCESS)


def growth(folder: Path, scale: float) -> Iterator[tuple[str, ...]]:
    file, small = folder / "input", max(1000, round(SMALL_BYTES * scale))
    for kind in (*KINDS, *NASTY):
        seconds = []
        for factor in (1, 10):
            if kind in KINDS:
                write(file, kind, factor * (small // 300))
            else:
                start, piece = NASTY[kind]
                file.write_text(start + piece * (factor * max(1, small // len(piece))))
            seconds.append(fastest(partial(read, file, kind), 3 if factor == 1 else 1))
        size = file.stat().st_size / 1e6
        yield kind, f"{size:.2f}", *(f"{each:.3f}" for each in seconds), f"{seconds[1] / seconds[0]:.1f}"


if __name__ == "__main__":
    scale = float(sys.argv[1]) if sys.argv[1:] else 1.0
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        write(folder / "few.npy", "npy", 20_000)
        # This fills the cache of compiled code.
        whole_command(
            *WSU2,
            "amp",
            folder / "few.npy",
            "--process",
            PROCESS,
            "--model",
            "sm",
            "--output",
            folder / "few-out.npy",
        )
        table(("run", "points", "MB on disk", "seconds", "MB of memory"), whole_runs(folder, scale))
        table(("file", "MB", "seconds for a tenth", "seconds for all", "ratio"), growth(folder, scale))

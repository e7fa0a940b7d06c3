"""Whole runs of `wsu2 amp` from a file of five-leg points to CSV, summed over helicities.

python benchmarks/reading.py
"""

import tempfile
from collections.abc import Iterator
from pathlib import Path

from measure import WSU2, charged, table, whole_command

FILES = [("yaml", 10_000), ("yaml", 100_000), ("csv", 1_000_000), ("npy", 1_000_000)]


def runs(folder: Path) -> Iterator[tuple[str, ...]]:
    for form, count in FILES:
        file = folder / f"points.{form}"
        whole_command(
            *WSU2, "points", charged(5), "--sqrts", 2000, "--count", count, "--seed", 1, "--output", file
        )
        options = (
            "--process",
            charged(5),
            "--precision",
            "double",
            "--format",
            "csv",
            "--output",
            folder / "out.csv",
        )
        seconds, megabytes = whole_command(*WSU2, "amp", file, *options)
        yield form, f"{count:,}", f"{file.stat().st_size / 1e6:.0f}", f"{seconds:.1f}", f"{megabytes:,.0f}"


if __name__ == "__main__":
    whole_command(*WSU2, "bench", "--max-legs", 4)  # fills the cache
    with tempfile.TemporaryDirectory() as temporary:
        table(("file", "points", "MB on disk", "seconds", "MB of memory"), runs(Path(temporary)))

"""What the seven scales and a hundred members cost, beside the central run.

python benchmarks/uncertainties.py FOLDER_OF_A_SET [REL_ERROR]

A set with fewer members is filled up with copies of its central one, which cost the same.
"""

import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

from measure import table

MEMBERS = 101
COMMAND = [sys.executable, "-m", "wsu2", "xsec", "p p > w+ w+ j j QCD=0", "--sqrts", "13600", "--jobs", "1"]
COMMAND += ["--cut", "pt(j) > 20", "--cut", "abs(eta(j)) < 5", "--cut", "m(j,j) > 300", "--seed", "1"]


def filled_up(source: Path, parent: Path) -> Path:
    folder = parent / "hundred"
    folder.mkdir()
    info = (source / f"{source.name}.info").read_text()
    (folder / "hundred.info").write_text(re.sub(r"NumMembers:.*", f"NumMembers: {MEMBERS}", info))
    for number in range(MEMBERS):
        own = source / f"{source.name}_{number:04d}.dat"
        central = source / f"{source.name}_0000.dat"
        (folder / f"hundred_{number:04d}.dat").symlink_to(own if own.exists() else central)
    return folder


def cost(*options: str) -> tuple[float, float]:
    """CPU seconds and the most memory in MB, of a whole command."""
    command = subprocess.Popen([*COMMAND, *options], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(command.pid, 0)
    if status:
        raise SystemExit("the run failed")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        raise SystemExit(__doc__)
    with tempfile.TemporaryDirectory() as parent:
        common = ["--pdf", str(filled_up(Path(sys.argv[1]).resolve(), Path(parent)))]
        cost(*common, "--rel-error", "0.2")  # fills the cache of compiled code
        common += ["--rel-error", sys.argv[2] if len(sys.argv) == 3 else "0.01"]
        runs = {"central": cost(*common), "--uncertainties": cost(*common, "--uncertainties")}
    rows = [(name, f"{seconds:.1f}", f"{memory:.0f}") for name, (seconds, memory) in runs.items()]
    table(("run", "CPU seconds", "MB"), rows)

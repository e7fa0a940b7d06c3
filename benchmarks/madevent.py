"""The CPU time that MadEvent takes for the event samples of colliders.py, with generating its code."""

import re
import resource
import subprocess
import tempfile
from pathlib import Path

SETTINGS = ["auto_update 0", "automatic_html_opening False", "run_mode 0", "nb_core 1"]
FIXED_SCALE = ["fixed_fac_scale True", "dsqrt_q2fact1 91.188", "dsqrt_q2fact2 91.188"]
JET_CUTS = ["ptj 20", "etaj 5", "mmjj 300", "drjj 0"]
CARDS = {
    "mu+ mu- > w+ w- z": ["ebeam 1500"],
    "mu+ mu- > vm vm~ w+ w-": ["ebeam 1500", "mmnl 150", "width 23 0", "width 24 0", "width 25 0"],
    "p p > w+ w+ j j": ["ebeam 6800", "pdlabel nn23lo1", *FIXED_SCALE, *JET_CUTS],
}


def cpu_seconds_and_picobarns(program: str, process: str) -> tuple[float, float]:
    """Of 10,000 events. `program` is MadGraph's mg5_aMC."""
    lines = [f"set {each}" for each in SETTINGS]
    lines += [f"generate {process} QCD=0", "output run", "launch run"]
    lines += [f"set {each}" for each in ("nevents 10000", "use_syst False", *CARDS[process])]
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "commands.txt").write_text("\n".join([*lines, "done", ""]))
        before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
        run = subprocess.run([program, "commands.txt"], cwd=folder, input="", capture_output=True, text=True)
        seconds = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before
    result = re.search(r"Cross-section : +(\S+)", run.stdout)
    if result is None:
        raise SystemExit(f"MadEvent failed on {process}:\n{run.stdout[-2000:]}{run.stderr[-2000:]}")
    return seconds, float(result[1])

"""Lepton and proton colliders against MadEvent 3.5.7, whose results and times are in tests/reference/.

python benchmarks/colliders.py [madevent|times|others|million|memory]

Protons need the set NNPDF23_lo_as_0130_qed in LHAPDF_DATA_PATH. If MG5_AMC names MadGraph's program, MadEvent
is timed in the same run, which takes a quarter of an hour. Otherwise its times are those of the reference.
"""

import compileall
import json
import os
import resource
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import madevent
import mpmath
import numpy as np
from measure import WSU2, table, whole_command

import wsu2

RUNS = json.loads((Path(__file__).parents[1] / "tests/reference/collider_cross_sections.json").read_text())
BY_PROCESS = {run["process"]: run for run in RUNS}
TIMED = ("mu+ mu- > w+ w- z", "mu+ mu- > vm vm~ w+ w-", "p p > w+ w+ j j")
VBS = BY_PROCESS["p p > w+ w+ j j"]["options"]
PROTONS = "--sqrts=13600 --pdf=NNPDF23_lo_as_0130_qed"
AT_MZ = f"{PROTONS} --scale=91.188"
JETS = "--cut=abs(eta(j))<4.5 --cut=dR(j,j)>0.4"
# MadEvent's CPU seconds on a Zen 4, with the generation of its code, for 1,000 to 10,000 events.
OTHERS = [
    ("p p > t t~", AT_MZ, 26),
    ("p p > t t~ h", f"{PROTONS} --scale=ht/2", 22),
    ("p p > w+ j j QED=1", f"{AT_MZ} --cut=pt(j)>30 {JETS}", 65),
    ("p p > j j j", f"{PROTONS} --scale=ht/2 --cut=pt(j)>100 {JETS}", 118),
    ("p p > w+ w+ j j QED=2", f"{AT_MZ} --cut=pt(j)>30 {JETS} --cut=m(j,j)>300", 89),
    ("mu+ mu- > vm vm~ t t~", "--sqrts=3000", 40),
    ("e+ e- > w+ w-, w+ > e+ ve, w- > mu- vm~", "--sqrts=500", 36),
    ("p p > w+{0} z{0}, w+ > e+ ve, z > mu+ mu-", f"{AT_MZ} --cut=pt(l)>20 --cut=abs(eta(l))<2.5", 27),
    ("p p > t t~, (t > b w+, w+ > e+ ve), (t~ > b~ w-, w- > mu- vm~)", AT_MZ, 28),
    ("w+ w- > h h", "--beams mu+ mu- --sqrts=10000 --scale=1000 --cut=shat>1000", 27),
    ("a a > w+ w-", "--beams mu+ mu- --sqrts=3000 --scale=100", 14),
    ("e- p > ve h j", "--energies 60 7000 --pdf=NNPDF23_lo_as_0130_qed --scale=91.188 --cut=pt(j)>20", 18),
]

Rows = Iterator[tuple[object, ...]]


def chance(counts: Any, shares: Any) -> str:
    """That of a larger chi-squared, for counts that are drawn with these shares."""
    expected = np.sum(counts) * np.array(shares) / np.sum(shares)
    chi2 = ((np.array(counts) - expected) ** 2 / expected).sum()
    return f"{float(mpmath.gammainc((len(counts) - 1) / 2, chi2 / 2, regularized=True)):.2g}"


def event_rows(path: str) -> Any:
    """The PDG code, px, py, pz, E and the helicity of each outgoing particle, by event."""
    with open(path) as file:
        rows = [words for words in map(str.split, file) if len(words) == 13 and words[1] == "1"]
    return np.array(rows, float)[:, [0, 6, 7, 8, 9, 12]].reshape(-1, 4, 6)


def distributions(run: dict[str, Any], folder: str) -> Iterator[str]:
    """MadEvent's counts against those of twenty times as many events."""
    path = f"{folder}/events.lhe"
    command = [*WSU2, "events", run["process"], *run["options"], "--count=200000", "--seed=1", "-o", path]
    subprocess.run(command, check=True, capture_output=True)
    rows = event_rows(path)
    is_w = np.abs(rows[..., 0]) == 24
    w_plus = rows[rows[..., 0] == 24]

    def pair_mass(chosen: Any) -> Any:
        total = rows[chosen].reshape(-1, 2, 6).sum(axis=1)
        return np.sqrt(total[:, 4] ** 2 - (total[:, 1:4] ** 2).sum(axis=1))

    for name, theirs in run["counts"].items():
        if name == "pt(W+)":
            values = np.hypot(w_plus[:, 1], w_plus[:, 2])
        else:
            values = pair_mass(~is_w if name == "m(j,j)" else is_w)
        yield f"{name} {chance(theirs['counts'], np.histogram(values, theirs['edges'])[0])}"
    ours = np.bincount(w_plus[:, 5].astype(int) + 1)
    yield f"helicities {chance(run['helicity_counts_of_w+'], ours)}"


def against_madevent(folder: str) -> Rows:
    for run in RUNS:
        options = [*run["options"], "--rel-error=0.002", "--seed=1", "--format=json"]
        output = subprocess.run([*WSU2, "xsec", run["process"], *options], check=True, capture_output=True)
        ours = json.loads(output.stdout)
        theirs = run["cross_section_pb"]
        error = np.hypot(ours["error_pb"], run["error_pb"]) / theirs
        difference = f"{ours['cross_section_pb'] / theirs - 1:+.2%} +- {error:.2%}"
        chances = ", ".join(distributions(run, folder)) if "counts" in run else ""
        yield run["process"], f"{ours['cross_section_pb']:.4g}", f"{theirs:.4g}", difference, chances


def cpu_seconds_and_memory(*arguments: object) -> tuple[float, float]:
    """Of a whole command on one thread."""
    compileall.compile_dir(wsu2.__path__[0], quiet=1)  # as pip does when it installs
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    _, megabytes = whole_command(*WSU2, *arguments, "--jobs=1")
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before, megabytes


def cpu_seconds(*arguments: object, seed: int = 1) -> float:
    return cpu_seconds_and_memory(*arguments, f"--seed={seed}")[0]


def seconds_for_events(text: str, options: list[str], folder: str) -> float:
    """The median of three seeds, after a run that fills the cache."""
    command = ("events", text, *options, "-o", f"{folder}/a.lhe")
    cpu_seconds(*command)
    return statistics.median(cpu_seconds(*command, seed=seed) for seed in (1, 2, 3))


def times(folder: str) -> Rows:
    for text in TIMED:
        run = BY_PROCESS[text]
        ours = seconds_for_events(text, run["options"], folder)
        theirs = sum(run["cpu_seconds"].values())
        if program := os.environ.get("MG5_AMC"):
            theirs, picobarns = madevent.cpu_seconds_and_picobarns(program, text)
            print(f"MadEvent has {picobarns:.4g} pb for {text}", file=sys.stderr)
        yield f"10,000 events of {text}", f"{ours:.2f}", f"{theirs:.0f}", f"{theirs / ours:.0f}"
    full = "p p > e+ ve mu+ vm j j"
    yield f"{full} to 1%", f"{cpu_seconds('xsec', full, *VBS):.1f}", "", ""


def others(folder: str) -> Rows:
    for text, options, theirs in OTHERS:
        ours = seconds_for_events(text, options.split(), folder)
        yield f"10,000 events of {text}", f"{ours:.2f}", theirs, f"{theirs / ours:.0f}"


def million(folder: str) -> Rows:
    run = BY_PROCESS[TIMED[0]]
    command = ("events", run["process"], *run["options"], "-o", f"{folder}/a.lhe")
    cpu_seconds(*command)
    yield run["process"], f"{cpu_seconds(*command, '--count=1000000'):.1f}"


def memory(folder: str) -> Rows:
    run = BY_PROCESS[TIMED[0]]
    for count in (10_000, 1_000_000):
        options = [*run["options"], f"--count={count}", "--seed=1", "-o", f"{folder}/a.lhe"]
        yield (
            f"{count:,} of {run['process']}",
            f"{whole_command(*WSU2, 'events', run['process'], *options)[1]:.0f}",
        )


if __name__ == "__main__":
    wanted = sys.argv[1:] or ["madevent", "times", "others", "million", "memory"]
    with tempfile.TemporaryDirectory() as temporary:
        if "memory" in wanted:  # first, since a child's peak starts from that of this process
            table(("events", "peak memory, MB"), memory(temporary))
        if "madevent" in wanted:
            titles = ("process", "wsu2, pb", "MadEvent, pb", "difference", "chance of a larger chi-squared")
            table(titles, against_madevent(temporary))
        if "times" in wanted:
            table(("whole command", "CPU seconds", "MadEvent's", "times faster"), times(temporary))
        if "others" in wanted:
            table(("whole command", "CPU seconds", "MadEvent's", "times faster"), others(temporary))
        if "million" in wanted:
            table(("a million events", "CPU seconds"), million(temporary))

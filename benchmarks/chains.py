"""Decay chains against MadEvent, the cost of decays, and the honesty of their errors.

    python benchmarks/chains.py references | cost | pulls

The protons need the set NNPDF23_lo_as_0130_qed in LHAPDF_DATA_PATH. Times are CPU seconds on one thread.
"""

import sys
import time

import numpy as np

import wsu2

PROTONS = {"sqrts": 13600, "pdf": "NNPDF23_lo_as_0130_qed", "scale": 91.188}
LEPTON_CUTS = ["pt(l) > 20", "abs(eta(l)) < 2.5"]
JET_CUTS = ["pt(j) > 30", "abs(eta(j)) < 4.5", "m(j,j) > 500", "deta(j,j) > 2.5"]
EVENTS = 10_000
# MadEvent 3.5.7: pb, its CPU seconds for 10,000 events on a Zen 4, and their counts in some bins.
REFERENCES = [
    (
        "e+ e- > w+ w-, w+ > e+ ve, w- > mu- vm~",
        {"sqrts": 500},
        (0.08512, 36),
        ("cos_theta(e+)", [-1, -0.5, 0, 0.4, 0.7, 0.9, 1], [110, 184, 397, 905, 2365, 6039]),
    ),
    (
        "p p > w+{0} z{0}, w+ > e+ ve, z > mu+ mu-",
        PROTONS | {"cuts": LEPTON_CUTS},
        (0.001658, 27),
        ("pt(e+)", [20, 30, 40, 55, 80, 130, 6800], [1262, 1862, 2538, 2103, 1540, 695]),
    ),
    (
        "p p > t t~, (t > b w+, w+ > e+ ve), (t~ > b~ w-, w- > mu- vm~)",
        PROTONS,
        (8.974, 28),
        ("dphi(e+,mu-)", [0, 0.6, 1.2, 1.8, 2.4, 2.8, 3.2], [1405, 1524, 1819, 2091, 1619, 1542]),
    ),
]


def seconds_for_events(text: str, seed: int, **options) -> float:
    start = time.process_time()
    for _ in wsu2.Process(text).event_stream(count=EVENTS, seed=seed, jobs=1, **options):
        pass
    return time.process_time() - start


def references() -> None:
    print("| process | over MadEvent | chi^2 of 6 bins | seconds | MadEvent's |\n|---|---|---|---|---|")
    for text, options, (picobarns, seconds), (observable, edges, counts) in REFERENCES:
        found = wsu2.Process(text).cross_section(
            histograms=[(observable, edges)], rel_error=0.004, seed=1, jobs=1, **options
        )
        histogram = found.histograms[observable]
        unit = EVENTS / found.cross_section_pb
        chi2 = ((unit * histogram.values() - counts) ** 2 / (counts + unit**2 * histogram.variances())).sum()
        ratio = f"{found.cross_section_pb / picobarns:.3f} +- {found.error_pb / picobarns:.3f}"
        own = seconds_for_events(text, 1, **options)
        print(f"| `{text}` | {ratio} | {chi2:.1f} | {own:.1f} | {seconds} |", flush=True)


def cost() -> None:
    """The largest weight differs much from seed to seed, and with it the time."""
    production = "p p > w+{0} w+{0} j j QCD=0"
    print("| seed | undecayed | w+ > l+ vl | with cuts on the leptons |\n|---|---|---|---|")
    for seed in (1, 2, 3):
        runs = ((production, JET_CUTS), (f"{production}, w+ > l+ vl", JET_CUTS))
        runs += ((runs[1][0], JET_CUTS + LEPTON_CUTS),)
        times = [seconds_for_events(text, seed, cuts=cuts, frame="w+,w+", **PROTONS) for text, cuts in runs]
        print(f"| {seed} | " + " | ".join(f"{each:.1f}" for each in times) + " |", flush=True)


def pulls() -> None:
    process = wsu2.Process("e+ e- > w+ w-, w+ > l+ vl, w- > j j")
    runs = [process.cross_section(175, cuts=LEPTON_CUTS, seed=seed, jobs=1) for seed in range(40)]
    values, errors = np.array([(each.cross_section_pb, each.error_pb) for each in runs]).T
    print(
        f"the pulls of {len(runs)} runs have the width {((values - values.mean()) / errors).std(ddof=1):.2f}"
    )


if __name__ == "__main__":
    {"references": references, "cost": cost, "pulls": pulls}[sys.argv[1]]()

"""Higgs pairs at a muon collider: W as partons of the muons, beside the whole process.

python examples/vector_boson_approximation.py [approximation.png]
"""

import sys

import numpy as np
from matplotlib.figure import Figure

import wsu2

SQRTS = 10_000
EDGES = np.geomspace(300, 6000, 9)
COMMON = {"histograms": [("m(H,H)", EDGES)], "rel_error": 0.005, "seed": 1}

whole = wsu2.Process("mu+ mu- > vm vm~ h h").cross_section(SQRTS, **COMMON)
partons = wsu2.Process("w+ w- > h h", "sm").cross_section(
    SQRTS, beams=("mu+", "mu-"), scale="shat/2", uncertainties=True, **COMMON
)
exact = whole.histograms["m(H,H)"].values()
approximate = partons.histograms["m(H,H)"].values()
down, up = partons.bands["m(H,H)"]["scale"]

print("m(H,H) / GeV from  whole / pb  approximation over whole")
for low, value, ratio in zip(EDGES, exact, approximate / exact, strict=False):
    print(f"{low:<17.0f}  {value:<10.3g}  {ratio:.2f}")

figure = Figure(figsize=(6, 5), layout="constrained")
spectra, ratios = figure.subplots(2, sharex=True, height_ratios=(2, 1))
for axes, unit in ((spectra, np.diff(EDGES)), (ratios, exact)):
    axes.stairs(exact / unit, EDGES, baseline=None, color="black", label="whole process")
    axes.stairs(approximate / unit, EDGES, baseline=None, color="C0", label="W as partons, at half the mass")
    lower, upper = (approximate - down) / unit, (approximate + up) / unit
    axes.stairs(upper, EDGES, baseline=lower, fill=True, color="C0", alpha=0.3, label="scale times 1/2 to 2")
spectra.set(xscale="log", yscale="log", ylabel=r"$d\sigma/dm$  [pb / GeV]")
spectra.set_title(r"$\mu^+\mu^- \to \nu_\mu\bar\nu_\mu HH$ at 10 TeV")
spectra.legend()
ratios.set(xlabel="m(H,H)  [GeV]", ylabel="over the whole", ylim=(0.5, 2.8))
ratios.set_xticks([], minor=True)
ratios.set_xticks([300, 1000, 3000], ["300", "1000", "3000"])
figure.savefig(sys.argv[1] if len(sys.argv) > 1 else "approximation.png", dpi=110)

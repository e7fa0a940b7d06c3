"""Same-sign W scattering at the LHC: its polarizations, its QCD background and its scale uncertainty.

python examples/same_sign_w.py [REL_ERROR]

It needs the densities NNPDF23_lo_as_0130_qed, and writes same_sign_w.png.
"""

import sys

import matplotlib.pyplot as plt
import numpy as np

import wsu2

# The first W gives the positron and the second the muon, so either can be the longitudinal one.
PRODUCTIONS = {
    "electroweak": ["w+ w+ j j QCD=0"],
    "both longitudinal": ["w+{0} w+{0} j j QCD=0"],
    "one longitudinal": ["w+{0} w+{T} j j QCD=0", "w+{T} w+{0} j j QCD=0"],
    "both transverse": ["w+{T} w+{T} j j QCD=0"],
    "QCD": ["w+ w+ j j QED=2"],
}
CUTS = [
    "pt(l) > 20 and abs(eta(l)) < 2.5",
    "pt(j) > 30 and abs(eta(j)) < 4.5",
    "m(j,j) > 500 and dR(j,j) > 0.4",
]
OBSERVABLES = {"m(j,j)": np.linspace(500, 3000, 11), "dphi(j,j)": np.linspace(0, np.pi, 9)}


def cross_section(productions, rel_error):
    process = wsu2.Process([f"p p > {each}, w+ > e+ ve, w+ > mu+ vm" for each in productions])
    return process.cross_section(
        13_600,
        pdf="NNPDF23_lo_as_0130_qed",
        scale=91.188,
        cuts=CUTS,
        histograms=list(OBSERVABLES.items()),
        frame="w+,w+",
        uncertainties=True,
        rel_error=rel_error,
        seed=1,
    )


def draw(axes, name, result, observable):
    edges = OBSERVABLES[observable]
    to_density = 1000 / np.diff(edges)  # from pb a bin
    values = result.histograms[observable].values() * to_density
    down, up = np.array(result.bands[observable]["scale"]) * to_density
    line = axes.stairs(values, edges, baseline=None, linewidth=1.4, label=name)
    axes.stairs(values + up, edges, baseline=values - down, fill=True, alpha=0.2, color=line.get_edgecolor())


rel_error = float(sys.argv[1]) if sys.argv[1:] else 0.01
figure, panels = plt.subplots(1, 2, figsize=(9, 3.8), layout="constrained")
for name, productions in PRODUCTIONS.items():
    result = cross_section(productions, rel_error)
    down, up = np.array(result.uncertainties["scale"]) / result.cross_section_pb
    total = f"{1000 * result.cross_section_pb:.4f} +- {1000 * result.error_pb:.4f} fb"
    print(f"{name:18} {total}, scale -{down:.0%} +{up:.0%}", flush=True)
    for axes, observable in zip(panels, OBSERVABLES, strict=True):
        draw(axes, name, result, observable)
panels[0].set(xlabel="$m_{jj}$  [GeV]", ylabel="fb / GeV", yscale="log")
panels[1].set(xlabel=r"$\Delta\phi_{jj}$", ylabel="fb / rad", ylim=(0, None))
panels[1].legend(fontsize="small")
figure.savefig("same_sign_w.png", dpi=110)

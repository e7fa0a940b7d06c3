"""Shower files of top pairs with Pythia 8, and compare their leptons and their recoil in showered.png.

python examples/shower_tops.py tops.lhe [MORE.lhe ...]

Pythia is under the GPL and is no dependency of wsu2. `pip install pythia8mc` installs it.
"""

import sys
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pythia8mc

TOP = 6
LEPTONS = (11, 13)
SETTINGS = ("Beams:frameType = 4", "PartonLevel:MPI = off", "HadronLevel:all = off", "Print:quiet = on")
AXES = {
    r"$\Delta\phi(\ell^+,\ell^-)$": np.linspace(0, np.pi, 9),
    r"$p_T(t\bar t)$  [GeV]": np.linspace(0, 200, 11),
}


def last_copies(event, codes):
    """The particles of the hard process with these codes, after they have radiated."""
    hard = (each for each in event if abs(each.id()) in codes and each.statusAbs() in (22, 23))
    return [event[each.iBotCopyId()].p() for each in hard]


def showered(path):
    """For each event, the angle between the leptons and the transverse momentum of the tops."""
    pythia = pythia8mc.Pythia("", False)
    for setting in (*SETTINGS, f"Beams:LHEF = {path}"):
        pythia.readString(setting)
    if not pythia.init():
        raise SystemExit(f"Pythia does not take {path}")
    while not pythia.infoPython().atEndOfFile():
        if pythia.next():
            top, antitop = last_copies(pythia.event, (TOP,))
            yield pythia8mc.phi(*last_copies(pythia.event, LEPTONS)), (top + antitop).pT()


figure, panels = plt.subplots(1, 2, figsize=(9, 3.6), layout="constrained")
for path in sys.argv[1:]:
    columns = np.array(list(showered(path))).T
    print(f"{path}: {columns.shape[1]:,} events, with a mean recoil of {columns[1].mean():.1f} GeV")
    for axes, values, (title, edges) in zip(panels, columns, AXES.items(), strict=True):
        counts, _ = np.histogram(values, edges)
        line = axes.stairs(counts, edges, baseline=None, label=Path(path).stem)
        axes.errorbar((edges[1:] + edges[:-1]) / 2, counts, counts**0.5, fmt="none", c=line.get_edgecolor())
        axes.set(xlabel=title, ylabel="events")
panels[1].legend()
figure.savefig("showered.png", dpi=110)

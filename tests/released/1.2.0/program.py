"""A program for the library of version 1.2.0. It writes into the current folder, which holds the set toy."""

import pickle

import wsu2

model = wsu2.Model.standard(mH=126, widths="complex", width_Z=2.5, cHW=0.5)
process = wsu2.Process("e+ e- > mu+ mu- h", model)
momenta = process.random_points(300, 2, seed=1)
squares = process.squared(momenta, averaged=True)

higgs = wsu2.Process("e+ e- > z h", wsu2.Model.standard(widths="none"))
total = higgs.cross_section(
    250,
    histograms=[("pt(h)", 0, 100, 2)],
    polarization=(0.3, -0.8),
    vary=[{"cHW": 1}],
    expand=["cHB"],
    seed=2,
)
protons = wsu2.Process("p p > e+ e-")
events = protons.events(
    2000, 3, cuts=["66 < m(e+,e-) < 116"], pdf="./toy", scale=91.188, vary=[{"width_Z": 3}], seed=2
)
wsu2.write_events("protons.lhe", events)
wsu2.write_events("higgs.lhe", higgs.events(250, 3, seed=2))
reweighted = wsu2.reweight("higgs.lhe", "reweighted.lhe", vary=[{"cHW": 1}])

objects = {
    "model": model,
    "process": process,
    "paper": wsu2.Process("W W -> W W", colors=[1, 1, 2, 2]),
    "momenta": momenta.tolist(),
    "squares": squares.tolist(),
    "estimate": process.estimate(momenta, "+-+-0"),
    "quad": process.estimate(momenta[0], "+-+-0", precision="quad"),
    "ward": higgs.ward(higgs.points_at(250, 0.3), "+-L0"),
    "waves": wsu2.partial_waves(["W+ W+"], [1000, 3000], wsu2.Model.standard(fS0=10), cos_max=0.9),
    "total": total,
    "events": events,
    "file": wsu2.read("higgs.lhe"),
    "reweighted": reweighted,
}
with open("objects.pickle", "wb") as stream:
    pickle.dump(objects, stream)

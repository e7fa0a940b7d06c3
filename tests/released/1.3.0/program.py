"""A program for the library of version 1.3.0. It writes into the current folder, which holds the set toy."""

import pickle
from pathlib import Path

import wsu2

HERE = Path(__file__).parent

model = wsu2.Model.standard(mt=172.5, mtau=1.777, alpha_s=0.12, kappa_t=0.9, ckm_lambda=0.22)
process = wsu2.Process("g g > t t~ h", model)
chain = wsu2.Process("e+ e- > z{0} h, z > lep lep, h > b b~", define={"lep": "mu+ mu-"})
momenta = process.random_points(1000, 2, seed=1)

higgs = chain.cross_section(
    240, isr=True, frame="z,h", mass_window=10, histograms=[("cos_theta_star(mu+)", -1, 1, 2)], seed=2
)
protons = {"energies": (400, 500), "pdf": "./toy", "scale": "ht/2", "rel_error": 0.05, "seed": 2}
jets = wsu2.Process(["p p > z j @1", "p p > t t~ @2"])
cuts = ["pt(j) > 50 and abs(eta(j)) < 3"]
total = jets.cross_section(cuts=cuts, vary=[{"mu_r": 2}], **protons)
mixed = jets.events(count=4, cuts=cuts, vary=[{"mu_f": 2}], **protons)
wsu2.write_events("jets.lhe", mixed)
launched = wsu2.launch(HERE / "script.mg5", output="chain.lhe")
reweighted = wsu2.reweight("chain.lhe", "reweighted.lhe", card=HERE / "reweight_card.dat")

objects = {
    "model": model,
    "process": process,
    "chain": chain,
    "jets": jets,
    "momenta": momenta.tolist(),
    "squares": process.squared(momenta, averaged=True).tolist(),
    "higgs": higgs,
    "total": total,
    "mixed": mixed,
    "width": wsu2.Process("t > b w+", model).width(),
    "table": wsu2.decay_table("z", "sm-default"),
    "launched": launched,
    "reweighted": reweighted,
}
with open("objects.pickle", "wb") as stream:
    pickle.dump(objects, stream)

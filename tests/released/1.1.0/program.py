"""A program for the library of version 1.1.0. It writes into the current folder."""

import wsu2

model = wsu2.Model.standard(mH=126, kappa_V=0.9, kappa_2V=1.25)
process = wsu2.Process("W+ Z -> W+ Z H", model)
total = process.cross_section(1000, cuts=["pt(H) > 20"], histograms=[("pt(H)", 0, 500, 5)], seed=2)
events = process.events(1000, 5, cuts=["pt(H) > 20"], rel_error=0.05, seed=2)
wsu2.write_events("again.lhe.gz", events, beams=False)
again = wsu2.read("again.lhe.gz")
squares = process.squared(events.momenta, averaged=True, frame="file")
waves = wsu2.partial_waves(["W+ W+"], 1000, "sm", j=0, cos_max=0.99)

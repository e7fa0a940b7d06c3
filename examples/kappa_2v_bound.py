"""The energy at which a changed HHVV coupling breaks unitarity.

python examples/kappa_2v_bound.py
"""

import wsu2

STATES = ["W+ W-", "Z Z", "H H"]

print("kappa_2V  unitarity limit / GeV")
for kappa_2V in (0, 0.5, 0.9, 1, 1.1, 1.5, 2):
    model = wsu2.Model.standard(kappa_2V=kappa_2V)
    # The cut on the angle keeps out the pole of forward photon exchange.
    waves = wsu2.partial_waves(STATES, sqrts=[500, 30_000], model=model, cos_max=0.99)
    limit = f"{waves.unitarity_limit:.0f}" if waves.unitarity_limit else "none"
    print(f"{kappa_2V:<8}  {limit}")

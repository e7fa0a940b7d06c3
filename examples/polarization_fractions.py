"""The shares of longitudinal (L) and transverse (T) pairs in the final state of W+ W+ -> W+ W+.

python examples/polarization_fractions.py
"""

import wsu2

FINAL_STATES = ("LL", "TL", "TT")
process = wsu2.Process("W+ W+ -> W+ W+", "sm")

print("sqrt(s) / GeV  cross section / pb      LL      TL      TT")
for sqrts in (200, 500, 1000, 3000, 10_000):
    # The beams are unpolarized (U). TL counts each event with one T and one L once.
    parts = [
        process.cross_section(sqrts, f"UU{final}", cuts=["abs(eta(W+)) < 2.5"], rel_error=1e-3, seed=1)
        for final in FINAL_STATES
    ]
    total = sum(part.cross_section_pb for part in parts)
    shares = "".join(f"{part.cross_section_pb / total:8.3f}" for part in parts)
    print(f"{sqrts:<13}  {total:<18.4g}{shares}")

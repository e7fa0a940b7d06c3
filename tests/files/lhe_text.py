"""Les Houches files in MadEvent's form, around momenta of the tests' own."""

import wsu2

CARD = """Block mass
  23 9.118800e+01 # MZ
  25 1.250000e+02 # MH
Block sminputs
  1 1.325070e+02 # aEWM1
  2 1.166390e-05 # Gf
DECAY 23 2.5 # WZ
DECAY 24 2.0 # WW
DECAY 25 0.004 # WH
"""
MODEL = {"GF": 1.16639e-5, "alpha": "1/132.507", "width_Z": 2.5, "width_W": 2.0, "width_H": 0.004}


def text_of(codes):
    return " ".join(map(str, [*codes[:2], ">", *codes[2:]]))


def points(codes, count=1, sqrts=1000):
    return wsu2.Process(text_of(codes), wsu2.Model.standard(**MODEL)).random_points(sqrts, count, seed=1)


def event(codes, momenta, spins=None, weight=2.0, masses=None, resonance="", tail=""):
    lines = [f" {len(codes) + bool(resonance)} 1 {weight:+.7e} 91.188 0.0075 0.118"]
    for leg, (code, (E, x, y, z)) in enumerate(zip(codes, momenta.tolist(), strict=True)):
        if leg == 2 and resonance:
            lines.append(f" {resonance} 2 1 2 0 0 0.0 0.0 0.0 100.0 100.0 0.0 0.0")
        family = "-1 0 0" if leg < 2 else "1 3 3" if resonance and leg < 4 else "1 1 2"
        mass = masses[leg] if masses else 0.0
        lines.append(
            f" {code} {family} 0 0 {x!r} {y!r} {z!r} {E!r} {mass} 0.0 {spins[leg] if spins else 9}.0"
        )
    return "<event>\n" + "\n".join(lines) + f"\n{tail}</event>\n"


def lhe(*events, header="", card=CARD):
    return (
        f'<LesHouchesEvents version="3.0">\n<header>\n{header}<slha>\n{card}</slha>\n</header>\n'
        f"<init>\n2212 2212 6800 6800 0 0 0 0 -4 1\n2.0 0.1 2.0 1\n</init>\n"
        f"{''.join(events)}</LesHouchesEvents>\n"
    )

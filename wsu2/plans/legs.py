"""The states of an external leg, in the real basis e_theta, e_phi and the longitudinal vector."""

from wsu2.plans import layout
from wsu2.plans.currents import State
from wsu2.plans.layout import POLARIZED
from wsu2.theory.helicities import EXPLICIT, RANDOM, STATES, is_sum

_LONGITUDINAL = State(POLARIZED, layout.LONGITUDINAL)


def inputs_per_leg(helicities: str) -> int:
    """The numbers that a point brings beside its momenta: a complex four-vector, or three coefficients."""
    return 8 if EXPLICIT in helicities else 3 if RANDOM in helicities else 0


def _circular(h: int, is_incoming: bool, convention: str) -> tuple[State, State]:
    """paper: (e_theta - i h e_phi) / sqrt2        helas: (-h e_theta + i s e_phi) / sqrt2"""
    theta, phi = (1, -h) if convention == "paper" else (-h, -1 if is_incoming else 1)
    return State(POLARIZED, layout.CIRCULAR_THETA, theta), State(POLARIZED, layout.CIRCULAR_PHI, phi)


def external(symbol: str, is_incoming: bool, convention: str, inputs: int) -> list[list[State]]:
    """The states of the real part and, if there is one, of the imaginary part. `inputs` is the leg's cell."""
    if symbol == "0":
        return [[State(layout.HIGGS_LEG)]]
    if symbol in (EXPLICIT, RANDOM):
        starts = (inputs, inputs + 4) if symbol == EXPLICIT else (inputs,)
        return [[State(POLARIZED, start)] for start in starts]
    if symbol == "L" or is_sum(symbol):  # a sum of squares is the same in any orthonormal basis
        cells = {"+": layout.THETA, "-": layout.PHI, "L": layout.LONGITUDINAL}
        return [[State(POLARIZED, cells[state]) for state in STATES[symbol]]]
    parts = [
        (_LONGITUDINAL, _LONGITUDINAL._replace(weight=0.0))
        if state == "L"
        else _circular(int(f"{state}1"), is_incoming, convention)
        for state in STATES[symbol]
    ]
    return [list(states) for states in zip(*parts, strict=True)]

"""Which particles can propagate between a set of legs and the others."""

from collections.abc import Iterable

from wsu2.theory import color
from wsu2.theory.reaction import HIGGS, PHOTON
from wsu2.theory.setup import Setup

_CONJUGATE = {"+": "-", "-": "+"}


def lines(setup: Setup, legs: Iterable[int]) -> dict[str, float]:
    """Their names and masses. In the paper's model all three vector bosons are called W."""
    model, colors, inside = setup.model, setup.reaction.colors, set(legs)
    sides = [
        tuple(each for leg, each in enumerate(colors) if (leg in inside) == side) for side in (True, False)
    ]
    names = {HIGGS: "H", "+": "W", "-": "W"}
    names |= {"3": "Z", PHOTON: "A"} if model.has_photon else dict.fromkeys("123", "W")
    masses = {"H": model.mH, "W": model.mW, "Z": model.mZ, "A": 0}

    def joins(side: tuple[str, ...], line: str) -> bool:
        needs_self_coupling = len(side) > 1 and {*side, line} == {HIGGS}
        return color.can_join(side, line) and (model.higgs_self_coupling or not needs_self_coupling)

    return {
        name: float(masses[name])
        for line, name in names.items()
        if joins(sides[0], line) and joins(sides[1], _CONJUGATE.get(line, line))
    }

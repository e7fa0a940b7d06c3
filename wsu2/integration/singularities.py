"""The photon singularities, which cuts must close.

Every charged boson is massive, so collinear photons are finite. Two things diverge: a soft photon, and a
photon exchanged between two W that both keep their course. The sampler reaches far into both, so a cut of any
kind, a function too, is known to leave one open as soon as it lets such a point pass.
"""

import numpy as np

from wsu2.errors import InputError
from wsu2.kinematics.points import Floats
from wsu2.phase_space.mixtures import SMALLEST_INVARIANT, SOFTEST_PHOTON
from wsu2.theory.lines import lines
from wsu2.theory.setup import Setup

_SMALLEST_ANGLE = 1e-7


def elastic_pairs(setup: Setup) -> list[tuple[int, int]]:
    """Each beam and outgoing leg between which a photon can have q^2 near zero."""
    names = setup.reaction.names
    pairs = ((beam, leg) for beam in (0, 1) for leg in range(2, len(names)) if names[beam] == names[leg])
    return [pair for pair in pairs if "A" in lines(setup, pair)]


def require_closed(
    setup: Setup, pairs: list[tuple[int, int]], momenta: Floats, has_cuts: bool, is_polarized: bool
) -> None:
    """`momenta` are points that have passed the cuts, in units of mW."""
    names, why = setup.reaction.names, "the cuts leave open" if has_cuts else "without cuts it includes"
    photons = [leg for leg in range(2, len(names)) if names[leg] == "A"]
    if (
        len(names) > 4
        and (momenta[:, photons, 0] < SOFTEST_PHOTON * momenta[:, :2, 0].sum(axis=1, keepdims=True)).any()
    ):
        raise InputError(
            f"the cross section of {setup.reaction} diverges: {why} the singularity of a soft photon; "
            "close it with a cut such as --cut 'pt(A) > 10'"
        )
    for beam, leg in pairs:
        before, after = momenta[:, beam], momenta[:, leg]
        transfer = after[:, 1] ** 2 + after[:, 2] ** 2 + (1 - after[:, 0] / before[:, 0]) ** 2
        least = np.maximum(SMALLEST_INVARIANT, (len(names) == 4) * (_SMALLEST_ANGLE * before[:, 3]) ** 2)
        if ((transfer < least) & (before[:, 3] * after[:, 3] > 0)).any():
            verdict = "diverges" if len(names) == 4 else "cannot be resolved in float64"
            verdict += ", unless helicity flips cancel it" * (len(names) == 4 and is_polarized)
            raise InputError(
                f"the cross section of {setup.reaction} {verdict}: {why} the singularity of forward photon "
                f"exchange; close it with a cut such as --cut 'pt({names[leg]}) > 10'"
            )

"""Momenta whose light fermions are massless, with a card that gives those a mass.

Nearly every card has a mass for the tau, and many programs leave it out of their momenta.
"""

from collections.abc import Sequence

import numpy as np

from wsu2.kinematics.checks import mass_rounding, squared_masses
from wsu2.kinematics.points import Floats
from wsu2.theory.model import Model, changed
from wsu2.theory.parameters import LightMass
from wsu2.theory.reaction import Reaction

_POINTS = 20  # the first ones decide
_NEAR_ZERO = 0.25  # of m^2


def light_keys(reaction: Reaction, model: Model) -> list[str]:
    """Of those masses of the legs that given momenta may overrule."""
    keys = dict.fromkeys(reaction.mass_names)
    return [key for key in keys if key and isinstance(getattr(model, key), LightMass)]


def fitted_model(reaction: Reaction, model: Model, momenta: Floats) -> tuple[Model, list[str]]:
    """The model without the masses that these points clearly lack, and a note on it."""
    keys = light_keys(reaction, model)
    if not keys or not len(momenta):
        return model, []
    points = np.asarray(momenta[:_POINTS], float)
    with np.errstate(all="ignore"):
        most = np.abs(squared_masses(points)) + [mass_rounding(point) for point in points]
    is_leg = np.array(reaction.mass_names)
    lacking = [key for key in keys if (most[:, is_leg == key] < _NEAR_ZERO * getattr(model, key) ** 2).all()]
    if not lacking:
        return model, []
    return changed(model, dict.fromkeys(lacking, 0.0)), [_note(model, lacking)]


def _note(model: Model, keys: Sequence[str]) -> str:
    masses = ", ".join(f"{key} = {getattr(model, key):g} GeV" for key in keys)
    return f"the card's {masses} is taken as 0, since these momenta have no such mass"

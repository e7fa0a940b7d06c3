"""The mass window: how many widths a resonance, or a line of the filter $, reaches from its pole."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

from wsu2.errors import warn
from wsu2.theory.chains.chain import Chain, is_formation, production_of, resonances_of
from wsu2.theory.diagrams.filters import has_window, with_window
from wsu2.theory.model import Model
from wsu2.theory.reaction import Reaction
from wsu2.theory.variations import Variation

_MOST_LACKING = 0.01  # of a model's cross section


def takes_mass_window(reaction: Reaction) -> bool:
    return isinstance(reaction, Chain) or any(map(has_window, reaction.constraints))


def with_mass_window(reaction: Reaction, widths: float) -> Reaction:
    """For each filter $."""
    if not isinstance(reaction, Chain):
        return replace(reaction, constraints=with_window(reaction.constraints, widths))
    decays = [with_mass_window(each, widths) for each in reaction.decays]
    return replace(reaction, production=with_mass_window(reaction.production, widths), decays=tuple(decays))


def width_ratios(reaction: Reaction, model: Model, central: Model) -> list[float]:
    """For each resonance, its width in the model over the central one."""
    keys = [str(each.particle.width) for each in resonances_of(reaction)]
    return [float(getattr(model, key)) / float(getattr(central, key)) for key in keys]


def warn_of_wider_peaks(
    reactions: Iterable[Reaction],
    central: Model,
    variations: Sequence[Variation],
    widths: float,
    *,
    has_fixed_energy: bool,
) -> None:
    """Events end with the central model's window, and N widths hold atan(2 N) / (pi / 2) of a peak."""
    if not widths or not variations:
        return
    by_resonances = {tuple(each.particle for each in resonances_of(own)): own for own in reactions}
    shares = []
    for reaction in by_resonances.values():
        is_first_fixed = has_fixed_energy and is_formation(production_of(reaction))
        for variation in variations:
            ratios = width_ratios(reaction, variation.model, central)[1 if is_first_fixed else 0 :]
            share = math.prod(math.atan(2 * widths / max(each, 1)) / math.atan(2 * widths) for each in ratios)
            shares.append((share, variation.id))
    share, name = min(shares, default=(1, ""))
    if 1 - share > _MOST_LACKING:
        warn(
            f"with {name} a resonance is wider, and about {1 - share:.0%} of that model lies outside the "
            "mass window of these events, so its weights add up to too little; generate them with a "
            "wider window"
        )

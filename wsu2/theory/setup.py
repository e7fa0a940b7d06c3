"""A reaction in a model, with a helicity convention: what a `Process` is, without what it can do."""

from dataclasses import dataclass

from wsu2.errors import InputError
from wsu2.theory import color
from wsu2.theory.model import Model
from wsu2.theory.reaction import PHOTON, Reaction

NO_DECOMPOSITION = "hypercharge breaks the global SU(2), so there is no colour decomposition where mZ > mW"


@dataclass(frozen=True)
class Setup:
    reaction: Reaction
    model: Model
    convention: str

    def __post_init__(self) -> None:
        if not self.model.has_photon:
            if PHOTON in self.reaction.colors:
                raise InputError(
                    "'A' is no particle of this model: the photon exists only where mZ > mW; use --model sm"
                )
            return
        for leg, name in enumerate(self.reaction.names):
            if name in ("W", "W1", "W2", "W3"):
                raise InputError(
                    f"{self.reaction.describe_leg(leg)} needs a colour, but {NO_DECOMPOSITION}; "
                    "write W+, W-, Z or A, or use --model paper"
                )


def color_choices(setup: Setup) -> dict[tuple[str, ...], int]:
    """The colours whose amplitudes do not vanish, each with the number of choices that it stands for."""
    reaction = setup.reaction
    if reaction.sums_colors:
        return color.summed_colors(reaction)
    return {} if color.vanishing_reason(reaction.colors) else {reaction.colors: 1}


def zero_reason(setup: Setup) -> str | None:
    """Why the full amplitude is exactly zero at every point, if it is."""
    reaction = setup.reaction
    if not reaction.w_legs and not setup.model.higgs_self_coupling:
        return "it vanishes: without self-couplings no tree diagram has only Higgs legs"
    if reaction.sums_colors:
        return None if color_choices(setup) else "it vanishes by SU(2) symmetry for every choice of colours"
    return color.vanishing_reason(reaction.colors, setup.model.has_photon)

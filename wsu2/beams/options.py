"""The keywords that choose the beams."""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class BeamOptions:
    """As a user gave them. `beams_for` checks them."""

    polarization: Sequence[float] | None = None
    pdf: object = None
    scale: float | str | None = None
    renormalization_scale: float | str | None = None
    beams: Sequence[str] | None = None
    energies: Sequence[float] | None = None
    isr: bool = False

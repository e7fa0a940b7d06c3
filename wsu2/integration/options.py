"""The keywords of a cross section. The public methods and the commands take their names from here."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from wsu2.beams.options import BeamOptions

if TYPE_CHECKING:  # amplitudes need no integrator, so this module does not load it
    from wsu2.integration.results import CrossSection


@dataclass(frozen=True, kw_only=True)
class RunOptions(BeamOptions):
    """As a user gave them, and as `Process.cross_section` describes them. Checked, they make a `Run`."""

    cuts: object = ()
    histograms: object = ()
    vary: object = None
    expand: object = None
    uncertainties: bool = False
    frame: object = "cm"
    mass_window: float | None = None
    rel_error: float = 0.01
    gauge: str = "feynman"
    seed: int | None = None
    time_limit: float | None = None
    jobs: int | None = None
    scheduler: str | None = None
    progress: Callable[["CrossSection"], None] | None = None

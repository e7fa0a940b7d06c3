"""What a cross section is asked for, once it has been checked."""

from dataclasses import dataclass, replace

from wsu2.beams.pair import Beams
from wsu2.beams.variations import NO_CHANGES, BeamChanges
from wsu2.integration.models import Models
from wsu2.integration.uncertainties.request import Uncertainties
from wsu2.phase_space.cuts import Cut, TextCut
from wsu2.phase_space.histograms import Binning
from wsu2.phase_space.observables import Observable
from wsu2.theory.diagrams.filters import MASS_WINDOW as MASS_WINDOW

FRAMES = ("cm", "lab")


@dataclass(frozen=True, eq=False)
class Run:
    """All subprocesses share it, and a cluster's workers get it whole."""

    beams: Beams
    helicities: str
    models: Models
    cuts: tuple[Cut, ...]
    binnings: tuple[Binning, ...]
    rel_error: float
    gauge: str
    frame: str = "cm"  # of the helicities: one of FRAMES, or the text that names some legs
    mass_window: float = MASS_WINDOW
    uncertainties: Uncertainties | None = None
    beam_changes: BeamChanges = NO_CHANGES  # those of the models that have other beams

    @property
    def dealings(self) -> list["Run"]:
        """One for each way to deal out the incoming legs to the beams."""
        return [self, *(replace(self, beams=each) for each in self.beams.dealings[1:])]

    @property
    def observables(self) -> list[Observable]:
        """Of the cuts, the histograms and the scale."""
        found: list[Observable] = [cut.observable for cut in self.cuts if isinstance(cut, TextCut)]
        found += [binning.observable for binning in self.binnings]
        scales = (self.beams.scale, self.beams.for_alpha_s.scale)
        return found + [scale for scale in scales if not isinstance(scale, float | str)]

"""What a cross section is asked for, once it has been checked."""

from dataclasses import dataclass

from wsu2.beams.pair import Beams
from wsu2.integration.models import Models
from wsu2.phase_space.cuts import Cut
from wsu2.phase_space.histograms import Binning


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

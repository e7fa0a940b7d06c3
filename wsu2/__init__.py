"""Tree amplitudes of the electroweak bosons, in the Standard Model and in spontaneously broken SU(2)."""

from wsu2.engine.stability import Estimate
from wsu2.errors import AccuracyWarning, InputError
from wsu2.files.lhe_writer import write_events
from wsu2.files.read import read
from wsu2.files.sample import PhaseSpaceFile
from wsu2.integration.cross_section import CrossSection
from wsu2.integration.events import Events
from wsu2.process import Process
from wsu2.studies.ward import WardCheck
from wsu2.studies.waves import PartialWaves, partial_waves
from wsu2.theory.model import Model
from wsu2.version import __version__

__all__ = [
    "AccuracyWarning",
    "CrossSection",
    "Estimate",
    "Events",
    "InputError",
    "Model",
    "PartialWaves",
    "PhaseSpaceFile",
    "Process",
    "WardCheck",
    "__version__",
    "partial_waves",
    "read",
    "write_events",
]

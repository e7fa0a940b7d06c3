"""Tree amplitudes of W and Higgs bosons in spontaneously broken SU(2)."""

from wsu2.engine.stability import Estimate
from wsu2.errors import AccuracyWarning, InputError
from wsu2.integration.cross_section import CrossSection
from wsu2.process import Process
from wsu2.theory.model import Model
from wsu2.version import __version__

__all__ = ["AccuracyWarning", "CrossSection", "Estimate", "InputError", "Model", "Process", "__version__"]

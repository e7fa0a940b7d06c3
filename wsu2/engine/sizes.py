"""How large a result can be expected to be, from dimensions alone."""

import math

from wsu2.engine.job import Job


def log_sizes(job: Job, energy: float) -> tuple[float, float]:
    """log10 of a typical result, e^(n-2) E^(4-n), and of one that every leg suppresses by mW/E."""
    legs = job.setup.reaction.size
    model = job.setup.model
    power = 2 if job.squared else 1
    typical = (legs - 2) * math.log10(float(model.g) / math.sqrt(2)) + (4 - legs) * math.log10(energy)
    return power * typical, power * (typical + legs * min(0.0, math.log10(float(model.mW) / energy)))


def may_underflow(job: Job, energy: float) -> bool:
    """Whether float64 may lose a result, or the value that it has before the couplings are put in."""
    couplings = (
        (2 if job.squared else 1) * (job.setup.reaction.size - 2) * math.log10(float(job.setup.model.g))
    )
    return log_sizes(job, energy)[1] - max(0.0, couplings) < -270

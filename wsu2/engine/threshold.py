"""The float64 error that reruns miss where all legs are slow relative to each other.

There, an energy excess as small as the rounding of a mass would move the momenta noticeably, but repair
cannot see it. So one more run lowers the outgoing masses by just enough to be seen, and its change is scaled
down.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from wsu2.engine.batch import run_double
from wsu2.engine.job import Job
from wsu2.kernel.backend import Kernel
from wsu2.kinematics.points import Floats, Points
from wsu2.kinematics.vectors import on_shell_dot
from wsu2.numerics.precision import DOUBLE

_SLOW = 0.9  # each side's masses over sqrt(s)
_UNSEEN = 4 * DOUBLE.epsilon  # of sqrt(s): what repair takes for rounding
_SEEN = 16 * _UNSEEN  # at rest; a boost needs gamma^2 times as much


def threshold_errors(
    job: Job, kernel: Kernel, points: Points, values: NDArray[Any], jobs: int | None
) -> Floats:
    errors, incoming = np.zeros(values.shape), job.reaction.incoming
    masses = np.array(job.reaction.masses(job.model), dtype=float)
    sides = masses[:incoming].sum(), masses[incoming:].sum()
    if min(sides) < _SLOW * max(sides):
        return errors
    beams = points.momenta[:, :incoming].astype(float).transpose(1, 2, 0)
    sqrts = np.full(len(points), masses[0])
    if incoming == 2:
        product = on_shell_dot(tuple(beams[0]), masses[0], tuple(beams[1]), masses[1])
        sqrts = np.sqrt(masses[0] ** 2 + masses[1] ** 2 + 2 * product)
    slow = _SLOW * sqrts < min(sides)
    shares = np.minimum(0.5, _SEEN * 4 ** np.round(np.log2(beams[:, 0].sum(axis=0) / sqrts)))
    for share in np.unique(shares[slow]).tolist():
        some = np.flatnonzero(slow & (shares == share))
        change = (
            run_double(job.with_lighter_products(share), kernel, points.take(some), jobs)[0] - values[some]
        )
        # Beyond the kinetic energy, momenta grow only like the root of the excess.
        kinetic = np.maximum(1 - max(sides) / sqrts[some], DOUBLE.epsilon)
        scaling = _UNSEEN / share * np.sqrt(1 + share / kinetic)
        errors[some] = np.abs(change) * scaling[:, np.newaxis]
    return errors

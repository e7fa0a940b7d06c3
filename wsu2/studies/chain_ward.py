"""The Ward identity of a chain, which its production and each decay keep by themselves on shell."""

from collections.abc import Iterator

import numpy as np

from wsu2.engine.chains.evaluation import is_below_threshold
from wsu2.engine.chains.stages import stage_of
from wsu2.errors import InputError
from wsu2.kinematics.arrangement import require_single_particles
from wsu2.kinematics.checks import require_physical
from wsu2.kinematics.points import Points
from wsu2.kinematics.projection import OnShell, as_array, as_vectors, on_shell
from wsu2.numerics.precision import DOUBLE, Precision
from wsu2.studies import ward
from wsu2.theory.chains.chain import Chain
from wsu2.theory.chains.frames import Frame
from wsu2.theory.helicities import physical
from wsu2.theory.setup import Setup


def check(
    setup: Setup,
    points: Points,
    helicities: str,
    tolerance: float,
    precision: Precision,
    frame: Frame,
    jobs: int,
) -> ward.WardCheck:
    """The `helicities` of a row also name its production or decay, within which its leg is counted."""
    chain = setup.reaction
    assert isinstance(chain, Chain)
    require_single_particles(chain)
    require_physical(chain, setup.model, points)
    below = np.flatnonzero(is_below_threshold(setup, points.momenta))
    if len(below):
        raise InputError(
            f"{points.place(int(below[0]))}: it lies below the threshold of {chain.production}, "
            "where the chain has no amplitude to check; leave it out"
        )
    momenta = as_vectors(points.momenta)
    stages = stage_of(chain, physical(chain, setup.convention, helicities)).with_decays()
    rows = []
    for stage, at in zip(
        stages, _with_decays(on_shell(chain, setup.model, momenta, frame, DOUBLE)), strict=True
    ):
        reaction, own = stage.channels[0][:2]
        if not reaction.w_legs:
            continue
        part = Setup(reaction, setup.model, "helas")
        projected = Points(as_array(at.momenta), points.place, checked=True)
        found = ward.check(part, projected, own, None, tolerance, precision, "file", jobs)
        rows += [row._replace(helicities=f"{row.helicities} of {reaction}") for row in found.rows]
    if len(points) and not rows:
        raise InputError(f"{chain} has no vector boson, so it has no Ward identity to check")
    return ward.WardCheck(tuple(sorted(rows, key=lambda row: row.point)), tolerance)


def _with_decays(stage: OnShell) -> Iterator[OnShell]:
    yield stage
    for decay in stage.decays:
        yield from _with_decays(decay)

"""Refuse the points that cannot be evaluated: before a run by their momenta, and after it by their status."""

import numpy as np

from wsu2.engine.batch import Status
from wsu2.engine.job import Job
from wsu2.errors import InputError
from wsu2.kinematics.checks import check_points, check_vectors
from wsu2.kinematics.points import Points
from wsu2.plans import layout
from wsu2.plans.builder import legs_of


def require_physical(job: Job, points: Points) -> None:
    if not points.checked:
        check_points(job.reaction, job.model, points)
        if points.vectors:
            check_vectors(job.reaction, job.model, points)
        points.checked = True


def require_sound(job: Job, points: Points, index: int, status: int) -> None:
    """Raise for a point that sits on a pole, or that could not be repaired."""
    if status >= layout.POLE:
        legs = legs_of(status // layout.POLE)
        others = [leg for leg in range(job.reaction.size) if leg not in legs]
        sides = sorted(", ".join(str(leg + 1) for leg in side) for side in (legs, others))
        raise InputError(
            f"{points.place(index)}: the propagator between legs {sides[0]} and legs {sides[1]} is on its "
            "pole, where an amplitude without widths is infinite; change the energy, the point or mH"
        )
    if status & layout.UNSETTLED:
        raise InputError(
            f"{points.place(index)}: momentum cannot be conserved at this precision while zero components "
            "stay zero; give the momenta and masses with more digits"
        )


def require_all_sound(job: Job, points: Points, status: Status | None) -> None:
    if status is not None:
        for index in np.flatnonzero(status & ~(layout.SHIFTED | layout.RISKY))[:1]:
            require_sound(job, points, int(index), int(status[index]))


def require_off_poles(job: Job, points: Points, status: Status | None) -> None:
    if status is not None:
        require_all_sound(job, points, status - status % layout.POLE)

"""The bands of a run's total and bins, and the groups of its events' weights."""

from typing import NamedTuple

from wsu2.beams.members import Band, envelope
from wsu2.beams.variations import BeamChange, set_of
from wsu2.integration.run import Run
from wsu2.kinematics.points import Floats

SCALE_GROUP = "Central scale variation"  # as MadGraph names it


def bands_of(run: Run, values: Floats) -> dict[str, Band | None]:
    """`values` has a row for each column of the run."""
    wanted = run.uncertainties
    if wanted is None:
        return {}
    columns = {name: column for column, name in enumerate(run.models.ids, 1)}
    scale = envelope(values[0], values[[columns[name] for name in wanted.scales]])
    members = values[[columns[name] for name in wanted.members]]
    return {"scale": scale, "pdf": wanted.rule.band(members) if wanted.rule else None}


class GroupedWeight(NamedTuple):
    id: str
    mu_r: float
    mu_f: float
    pdf: int | None  # LHAPDF's number, or in a set without one that of the member


class WeightGroup(NamedTuple):
    name: str
    combine: str  # how its weights give an uncertainty
    weights: tuple[GroupedWeight, ...]


def weight_groups(run: Run) -> tuple[WeightGroup, ...]:
    """One for the scales and one for the members, as far as there are any."""
    densities = run.beams.pdf
    scales = []
    members = []
    for variation in run.models.of_beams:
        change = BeamChange.among(variation.changes)
        weight = GroupedWeight(
            variation.id, change.mu_r, change.mu_f, densities.id_of(change.pdf) if densities else None
        )
        if change.pdf is None:
            scales.append(weight)
        else:
            members.append(weight)
    groups = [WeightGroup(SCALE_GROUP, "envelope", tuple(scales))] if scales else []
    if members:
        member = set_of(run.beams)
        is_whole = len({each.pdf for each in members}) == len(members) == member.set_size
        groups.append(WeightGroup(member.set_name, member.error_type if is_whole else "none", tuple(members)))
    return tuple(groups)

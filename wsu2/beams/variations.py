"""Other scales and other members of the parton densities, which share the points and the |M|^2 of a run."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from wsu2.beams.kinds import Emission, Proton
from wsu2.beams.lhapdf import Member
from wsu2.beams.members import Members, read_members
from wsu2.beams.pair import Beams
from wsu2.beams.parton_densities import PartonDensities
from wsu2.errors import InputError, quoted
from wsu2.kinematics.points import Floats
from wsu2.numerics.numerals import positive_number
from wsu2.theory.particles import PARTICLES, Particle
from wsu2.theory.variations import Reader

_POINTS_AT_ONCE = 4096  # which bounds the memory of a hundred members' densities
_MOST_FACTOR = 1e3


class BeamChange(NamedTuple):
    """The factors on the two scales, and the member, if it is another."""

    mu_r: float = 1.0
    mu_f: float = 1.0
    pdf: int | None = None

    @staticmethod
    def among(changes: Mapping[str, float]) -> "BeamChange":
        member = int(changes["pdf"]) if "pdf" in changes else None
        return BeamChange(changes.get("mu_r", 1.0), changes.get("mu_f", 1.0), member)


# With the central scales, these are the seven points.
SCALE_POINTS = tuple(
    BeamChange(mu_r, mu_f)
    for mu_r, mu_f in ((0.5, 0.5), (0.5, 1.0), (1.0, 0.5), (1.0, 2.0), (2.0, 1.0), (2.0, 2.0))
)


def set_of(beams: Beams) -> Member:
    """The files of the central member, which tell of the others."""
    if beams.pdf is None:
        raise InputError("pdf is a member of a proton's parton densities, and these beams have none")
    if beams.pdf.member is None or beams.pdf.member.folder is None:
        raise InputError("the other members of a set need its name or folder as pdf, not an object")
    return beams.pdf.member


def readers(beams: Beams) -> dict[str, Reader]:
    """For the keys that a variation can have beside those of the model."""
    return {
        "mu_r": partial(_factor, beams, "mu_r"),
        "mu_f": partial(_factor, beams, "mu_f"),
        "pdf": partial(_members, beams),
    }


def _factor(beams: Beams, key: str, given: object) -> list[float]:
    if not beams.takes_scale:
        raise InputError(f"{key} is a factor on the scale of the beams' partons, and these beams have none")
    if key == "mu_r" and beams.pdf is None:
        raise InputError(
            "alpha_s runs only with a set of parton densities, so mu_r changes nothing; vary mu_f"
        )
    return [float(positive_number(f"the factor {key}", given, 1 / _MOST_FACTOR, _MOST_FACTOR))]


def _members(beams: Beams, given: object) -> list[float]:
    member = set_of(beams)
    text = str(given).strip().lower().removesuffix(".0")
    if text == "all":
        return list(range(member.set_size))
    if not re.fullmatch("[0-9]{1,9}", text) or int(text) >= member.set_size:
        raise InputError(
            f"pdf is 'all' or a member of {quoted(member.set_name)}, from 0 to {member.set_size - 1}, "
            f"not {quoted(given)}"
        )
    return [int(text)]


@dataclass(frozen=True, eq=False)
class BeamChanges:
    changes: tuple[BeamChange, ...] = ()
    members: Members | None = None

    @staticmethod
    def of(beams: Beams, changes: Sequence[BeamChange]) -> "BeamChanges":
        numbers = sorted({each.pdf for each in changes if each.pdf is not None})
        if not numbers:
            return BeamChanges(tuple(changes))
        assert beams.pdf is not None
        protons = [side for each in beams.dealings for side in each.sides if isinstance(side, Proton)]
        flavors = {side.code_of(PARTICLES[name]) for side in protons for name in side.partons}
        return BeamChanges(tuple(changes), read_members(beams.pdf, numbers, flavors))

    def source_of_alpha_s(self, change: BeamChange) -> PartonDensities | None:
        """None for that of the run's own member."""
        return None if self.members is None or change.pdf is None else self.members.couplings[change.pdf]

    def luminosities(
        self,
        beams: Beams,
        pairs: Sequence[Sequence[Particle]],
        factors: Floats,
        x: Floats,
        rest: Floats,
        scales: Floats,
    ) -> Floats:
        """The sum of f_a f_b times `factors`, of the shape (points, pairs), with a column for each change."""
        groups = defaultdict(list)
        for column, change in enumerate(self.changes):
            groups[change.mu_f, change.pdf is not None].append(column)
        found = np.empty((len(x), len(self.changes)))
        for start in range(0, len(x), _POINTS_AT_ONCE):
            rows = slice(start, start + _POINTS_AT_ONCE)
            for (mu_f, has_members), columns in groups.items():
                at = [Emission(x[rows, leg], rest[rows, leg], mu_f * scales[rows]) for leg in (0, 1)]
                members = self.members if has_members else None
                sums = _luminosity(beams, pairs, factors[rows], at, members)
                if members:
                    sums = sums[:, [members.numbers.index(self.changes[each].pdf) for each in columns]]
                found[rows, columns] = sums
        return found


NO_CHANGES = BeamChanges()


def _luminosity(
    beams: Beams,
    pairs: Sequence[Sequence[Particle]],
    factors: Floats,
    at: list[Emission],
    members: Members | None,
) -> Floats:
    """With a column for each of the members, or with one. A negative density counts as 0."""
    densities = []
    for leg, side in enumerate(beams.sides):
        partons = list(dict.fromkeys(pair[leg] for pair in pairs))
        if members and isinstance(side, Proton):
            by_code = members.at(map(side.code_of, partons), at[leg].x, at[leg].scale)
            own = {parton: by_code[side.code_of(parton)] for parton in partons}
        else:
            own = {parton: f[:, np.newaxis] for parton, f in side.densities(partons, at[leg]).items()}
        densities.append({parton: np.maximum(f, 0) for parton, f in own.items()})
    by_pair: dict[tuple[Particle, Particle], Floats] = defaultdict(lambda: np.zeros(len(factors)))
    for pair, factor in zip(pairs, factors.T, strict=True):
        by_pair[pair[0], pair[1]] += factor
    total = np.zeros((len(factors), len(members.numbers) if members else 1))
    for (a, b), factor in by_pair.items():
        product = densities[0][a] * densities[1][b]
        product *= factor[:, np.newaxis]
        total += product
    return total

"""Many members of a set of parton densities at once, and the error that they give."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from wsu2.beams.interpolation import Grid, ranges_of
from wsu2.beams.lhapdf import Member
from wsu2.beams.parton_densities import PartonDensities
from wsu2.errors import InputError, quoted
from wsu2.kinematics.points import Floats


@dataclass(frozen=True, eq=False)
class Members:
    """They share their knots, so one set of weights interpolates them all."""

    central: PartonDensities
    numbers: tuple[int, ...]
    flavors: tuple[int, ...]
    tables: tuple[Floats, ...]  # x f for each subgrid, of the shape (knots, flavours, members)
    floors: Floats  # of x f, for each member
    couplings: dict[int, PartonDensities]  # for each number, the first member that has the same alpha_s

    def at(self, flavors: Iterable[int], x: Floats, scales: Floats) -> dict[int, Floats]:
        """As that of one member, with a column for each."""
        wanted = list(dict.fromkeys(flavors))
        columns = [self.flavors.index(flavor) for flavor in wanted]
        grid = _grid_of(self.central)
        reach = self.central.reach
        inside_x = np.clip(x, reach.least_x, reach.most_x)
        inside_scales = np.clip(scales, reach.least_scale, reach.most_scale)
        ranges = ranges_of((subgrid.scales[0] for subgrid in grid.subgrids), inside_scales)
        densities = np.empty((len(x), len(wanted) * len(self.numbers)))
        for at in np.unique(ranges):
            points = np.flatnonzero(ranges == at)
            indices, weights = grid.stencil(at, inside_x[points], inside_scales[points])
            weights /= x[points]
            # The points between the same knots take one product of matrices.
            cells = indices.sum(axis=0) + indices[len(indices) // 2] * indices.size * len(self.tables[at])
            order = np.argsort(cells)
            for cell in np.split(order, np.flatnonzero(np.diff(cells[order])) + 1):
                knots = self.tables[at][indices[:, cell[:1]], columns]
                densities[points[cell]] = weights[:, cell].T @ knots.reshape(len(knots), -1)
        f = densities.reshape(len(x), len(wanted), len(self.numbers))
        if np.isfinite(self.floors).any():
            np.maximum(f, (self.floors / x[:, np.newaxis])[:, np.newaxis], out=f)
        return {flavor: f[:, at] for at, flavor in enumerate(wanted)}


def _grid_of(densities: PartonDensities) -> Grid:
    assert isinstance(densities.source, Grid)
    return densities.source


def _knots(grid: Grid) -> object:
    knots = [(subgrid.x.tolist(), subgrid.scales.tolist()) for subgrid in grid.subgrids]
    return knots, grid.is_cubic, grid.is_logarithmic


def read_members(central: PartonDensities, numbers: Sequence[int], flavors: Iterable[int]) -> Members:
    """Only the tables of these flavours are kept."""
    kept = tuple(sorted(flavors))
    tables: list[Floats] = []
    floors = []
    by_entries: dict[object, PartonDensities] = {}
    couplings = {}
    for column, number in enumerate(numbers):
        densities = central.other_member(number)
        assert densities.member is not None
        grid = _grid_of(densities)
        if _knots(grid) != _knots(_grid_of(central)):
            raise InputError(
                f"{quoted(densities.name)} has other knots than {quoted(central.name)}, so they cannot share "
                "a run; give it as --pdf of a run of its own"
            )
        sizes = [len(subgrid.x) * len(subgrid.scales) for subgrid in grid.subgrids]
        tables = tables or [np.zeros((size, len(kept), len(numbers))) for size in sizes]
        for table, subgrid in zip(tables, grid.subgrids, strict=True):
            for flavor in subgrid.xf.keys() & set(kept):
                table[:, kept.index(flavor), column] = subgrid.xf[flavor].ravel()
        floors.append(grid.floor)
        entries = frozenset((densities.member.metadata.entries | {"PdfType": ""}).items())
        couplings[number] = by_entries.setdefault(entries, densities)
    return Members(central, tuple(numbers), kept, tuple(tables), np.array(floors), couplings)


class Band(NamedTuple):
    """How far a value may lie below and above the central one. Both are positive."""

    down: Floats
    up: Floats


def envelope(central: Floats, others: Floats) -> Band:
    """`others` has a row for each variation."""
    return Band(np.maximum((central - others).max(axis=0), 0), np.maximum((others - central).max(axis=0), 0))


class ErrorRule(NamedTuple):
    """How the members of a set give an error of one standard deviation, as in arXiv:1412.7420."""

    kind: str  # replicas, hessian or symmhessian
    size: int  # the members of that kind, which follow the central one
    parameters: int  # such as alpha_s; each has two further members
    per_sigma: float  # from the set's confidence level to one standard deviation

    def band(self, values: Floats) -> Band:
        """`values` has a row for each member of the set."""
        central, members = values[0], values[1 : 1 + self.size]
        if self.kind == "replicas":
            central = members.mean(axis=0)
            down = up = members.std(axis=0, ddof=1)
        elif self.kind == "symmhessian":
            down = up = np.linalg.norm(members - central, axis=0)
        else:
            down, up = _in_quadrature([envelope(central, pair) for pair in np.split(members, self.size // 2)])
        parts = [Band(down, up)]
        for first in range(1 + self.size, len(values), 2):
            parts.append(envelope(central, values[first : first + 2]))
        down, up = _in_quadrature(parts)
        return Band(down * self.per_sigma, up * self.per_sigma)


def _in_quadrature(bands: Sequence[Band]) -> Band:
    return Band(*np.linalg.norm(np.array(bands), axis=0))


def error_rule(member: Member) -> ErrorRule | None:
    """None for a set that has no error members."""
    if member.set_size < 2:
        return None
    known = re.fullmatch(r"(replicas|hessian|symmhessian)((?:\+\w+)*)", member.error_type)
    if known is None:
        raise InputError(
            f"the set {quoted(member.set_name)} has the ErrorType {quoted(member.error_type)}, and only "
            "replicas, hessian and symmhessian give an error here; --vary pdf=all gives each member's result"
        )
    kind = known[1]
    parameters = known[2].count("+")
    size = member.set_size - 1 - 2 * parameters
    if size < (1 if kind == "symmhessian" else 2) or (kind == "hessian" and size % 2):
        raise InputError(
            f"the {member.set_size} members of {quoted(member.set_name)} do not fit its ErrorType "
            f"{quoted(member.error_type)}, so they give no error; --vary pdf=all gives each member's result"
        )
    level = member.confidence_level
    if kind == "replicas":
        return ErrorRule(kind, size, parameters, per_sigma=1.0)
    if not 0 < level < 100:
        raise InputError(f"the ErrorConfLevel of {quoted(member.set_name)} is no percentage, but {level:g}")
    return ErrorRule(kind, size, parameters, per_sigma=1 / NormalDist().inv_cdf(0.5 + level / 200))

"""The parton densities of the proton, from a set in LHAPDF's format or from an object with `xfxQ2`."""

import math
import os
import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from wsu2.beams.interpolation import Grid
from wsu2.beams.lhapdf import GLUON, WHERE_FROM, Member, find_member, grid_for, read_member, subgrid_of
from wsu2.beams.metadata import Metadata
from wsu2.beams.strong_coupling import Coupling, strong_coupling
from wsu2.errors import InputError, located, printable, quoted
from wsu2.kinematics.points import Floats

PROTON = 2212


class Reach(NamedTuple):
    """The edges of a grid. Scales are in GeV."""

    least_x: float
    least_scale: float
    most_scale: float
    most_x: float = 1.0

    def __str__(self) -> str:
        upper = f" to {self.most_x:g}" if self.most_x < 1 else ""
        return (
            f"x from {self.least_x:g}{upper} and scales from {self.least_scale:g} to {self.most_scale:g} GeV"
        )


@dataclass(frozen=True, eq=False)
class PartonDensities:
    """One member of a set. A pickle holds its numbers, so a cluster's workers need no files."""

    name: str
    lhapdf_id: int  # 0 if it is not known
    reach: Reach
    source: "Grid | _OnePointAtATime"
    member: Member | None = None  # what the set's files say, if it came from files

    def has(self, flavor: int) -> bool:
        """An object that does not tell its flavours is taken to have all."""
        if isinstance(self.source, Grid):
            return flavor in self.source.flavors
        has_flavor = getattr(self.source.given, "hasFlavor", None)
        return has_flavor is None or bool(has_flavor(flavor))

    def covers(self, x: Floats, scale: Floats) -> Any:
        reach = self.reach
        has_x = (x >= reach.least_x) & (np.minimum(x, 1) <= reach.most_x)  # rounding can take x above 1
        return has_x & (scale >= reach.least_scale) & (scale <= reach.most_scale)

    def at(self, flavors: Iterable[int], x: Floats, scale: Floats) -> dict[int, Floats]:
        """f(x, scale) for each PDG code. Outside the grid, x f keeps its value at the edge."""
        inside_x = np.clip(x, self.reach.least_x, self.reach.most_x)
        inside_scale = np.clip(scale, self.reach.least_scale, self.reach.most_scale)
        found = {flavor: xf / x for flavor, xf in self.source.xf(flavors, inside_x, inside_scale).items()}
        for flavor, values in found.items():
            if not np.isfinite(values).all():
                at = int(np.argmin(np.isfinite(values)))
                raise InputError(
                    f"the parton densities {quoted(self.name)} have no value for the PDG code {flavor} at "
                    f"x = {x[at]:.3g} and a scale of {scale[at]:.3g} GeV; {WHERE_FROM}"
                )
        return found

    def alpha_s(self, scales: Floats) -> Floats:
        """The strong coupling that the set was fitted with, at scales in GeV."""
        if isinstance(self.source, _OnePointAtATime):
            return self.source.alpha_s(scales)
        return self._coupling(scales)

    @cached_property
    def _coupling(self) -> Coupling:
        assert self.member is not None
        with located(f"the parton densities {quoted(self.name)} give no alpha_s"):
            return strong_coupling(self.member.metadata)

    def id_of(self, number: int | None) -> int:
        """LHAPDF's number of a member of the set, or with None of this one. Other sets count from 0."""
        own = self.member.number if self.member else 0
        central = self.lhapdf_id - own if self.lhapdf_id else 0
        return central + (own if number is None else number)

    def other_member(self, number: int) -> "PartonDensities":
        """Read another member of the same set."""
        if self.member is None or self.member.folder is None:
            raise InputError("the other members of a set need its name or folder as pdf, not an object")
        return _from_member(read_member(self.member.folder, number))


class _OnePointAtATime:
    def __init__(self, given: Any) -> None:
        self.given = given

    def xf(self, flavors: Iterable[int], x: Floats, scales: Floats) -> dict[int, Floats]:
        return {
            flavor: self._ask("xfxQ2", "code, x, Q2", np.full(len(x), flavor), x, scales**2)
            for flavor in flavors
        }

    def alpha_s(self, scales: Floats) -> Floats:
        return self._ask("alphasQ2", "Q2", scales**2)

    def _ask(self, method: str, signature: str, *arguments: Floats) -> Floats:
        points = list(zip(*(each.tolist() for each in arguments), strict=True))
        try:
            function = getattr(self.given, method)
            return np.array([function(*point) for point in points], float).reshape(len(points))
        except (AttributeError, TypeError, ValueError, RuntimeError) as error:
            words = printable(str(error).partition("\n")[0][:200])
            raise InputError(
                f"pdf.{method}({signature}) must give one number, but failed with: {words}"
            ) from None


def parton_densities(given: object) -> PartonDensities:
    """From a set's folder, name or number, with /N for a member, or from an object with LHAPDF's `xfxQ2`."""
    if isinstance(given, PartonDensities):
        return given
    if isinstance(given, int | np.integer) and not isinstance(given, bool):
        given = str(given)
    if isinstance(given, str | os.PathLike):
        return _from_member(find_member(os.fspath(given)))
    if not callable(getattr(given, "xfxQ2", None)):
        raise InputError(
            f"pdf is an LHAPDF set's name, number or folder, or an object with xfxQ2, not {quoted(given)}"
        )
    if hasattr(given, "pdfgrids"):
        return _from_member(_member_of_parton(given))
    return _from_object(given)


def _from_object(given: Any) -> PartonDensities:
    reach = Reach(
        least_x=float(getattr(given, "xMin", 0)),
        most_x=min(1.0, float(getattr(given, "xMax", 1))),
        least_scale=math.sqrt(getattr(given, "q2Min", 0)),
        most_scale=math.sqrt(getattr(given, "q2Max", math.inf)),
    )
    name = type(given).__name__
    if hasattr(given, "memberID") and hasattr(given, "set"):
        name = _member_name(given.set().name, given.memberID)
    return PartonDensities(name, max(0, int(getattr(given, "lhapdfID", 0))), reach, _OnePointAtATime(given))


def _member_name(name: str, member: int) -> str:
    return f"{name}/{member}" if member else name


def _member_of_parton(pdf: Any) -> Member:
    """The tables of a PDF object of the package `parton`, which is slow to ask point by point."""
    metadata = Metadata({key: str(value) for key, value in pdf.pdfset.info.items()})
    subgrids = [
        subgrid_of(grid.x, grid.Q, [int(code) or GLUON for code in grid.flavors], grid.xfgrid)
        for grid in pdf.pdfgrids
    ]
    return Member(pdf.name, pdf.member, metadata, grid_for(metadata, subgrids))


def _from_member(member: Member) -> PartonDensities:
    name = _member_name(member.set_name, member.number)
    particle = member.metadata.text("Particle", str(PROTON))
    if particle != str(PROTON):
        raise InputError(f"the set {quoted(name)} is for the PDG code {quoted(particle)}, not protons")
    first_id = member.metadata.text("SetIndex")
    lhapdf_id = int(first_id) + member.number if re.fullmatch("[1-9][0-9]{0,9}", first_id) else 0
    subgrids = member.grid.subgrids
    reach = Reach(
        least_x=max(float(subgrid.x[0]) for subgrid in subgrids),
        most_x=min(1.0, *(float(subgrid.x[-1]) for subgrid in subgrids)),
        least_scale=float(subgrids[0].scales[0]),
        most_scale=float(subgrids[-1].scales[-1]),
    )
    return PartonDensities(name, lhapdf_id, reach, member.grid, member)

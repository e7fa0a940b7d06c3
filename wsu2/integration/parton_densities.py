"""The parton densities of the proton, from a set in LHAPDF's format or from an object with `xfxQ2`."""

import logging
import math
import os
import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from wsu2.errors import InputError, missing_extra, printable, quoted
from wsu2.kinematics.points import Floats

PROTON = 2212
_FLAVORS = (-4, -3, -2, -1, 1, 2, 3, 4)
WHERE_FROM = (
    "sets come from lhapdf.hepforge.org/pdfsets: unpack one, and give its folder, "
    "or its name with the folder above it in LHAPDF_DATA_PATH"
)


class Reach(NamedTuple):
    """The edges of a grid. Scales are in GeV."""

    least_x: float
    least_scale: float
    most_scale: float

    def __str__(self) -> str:
        return f"x from {self.least_x:g} and scales from {self.least_scale:g} to {self.most_scale:g} GeV"


@dataclass(frozen=True, eq=False)
class PartonDensities:
    name: str
    lhapdf_id: int  # 0 if it is not known
    reach: Reach
    source: "_Grids | _OnePointAtATime"

    def covers(self, x: Floats, scale: Floats) -> Any:
        reach = self.reach
        return (x >= reach.least_x) & (scale >= reach.least_scale) & (scale <= reach.most_scale)

    def at(self, flavors: Iterable[int], x: Floats, scale: Floats) -> dict[int, Floats]:
        """f(x, scale) for each PDG code. Outside the grid, x f keeps its value at the edge."""
        inside_x = np.clip(x, self.reach.least_x, 1)
        inside_scale = np.clip(scale, self.reach.least_scale, self.reach.most_scale)
        found = {flavor: self.source.xf(flavor, inside_x, inside_scale**2) / x for flavor in flavors}
        for flavor, values in found.items():
            if not np.isfinite(values).all():
                at = int(np.argmin(np.isfinite(values)))
                raise InputError(
                    f"the parton densities {quoted(self.name)} have no value for the PDG code {flavor} at "
                    f"x = {x[at]:.3g} and a scale of {scale[at]:.3g} GeV; {WHERE_FROM}"
                )
        return found


def _parton() -> Any:
    """Importing it sets up the root logger, which is undone here."""
    root = logging.getLogger()
    level = root.level
    handlers = list(root.handlers)
    try:
        from parton import pdf
    except ModuleNotFoundError:
        raise missing_extra("reading parton densities", "parton", "pdf") from None
    finally:
        root.setLevel(level)
        root.handlers[:] = handlers
    return pdf


class _Grids:
    """The quarks' part of a set. Its numbers are pickled, so a cluster's workers need no files."""

    def __init__(self, grids: Iterable[Any]) -> None:
        self.tables = []
        for grid in grids:
            is_quark = np.isin(grid.flavors, _FLAVORS)
            self.tables.append((grid.x, grid.Q, grid.xfgrid[:, is_quark], grid.flavors[is_quark]))

    def __getstate__(self) -> dict[str, Any]:
        return {"tables": self.tables}

    @cached_property
    def _splines(self) -> list[dict[int, Any]]:
        """In log x and log Q^2, for each range of scales and each flavour."""
        grids = [_parton().PDFGrid(*table) for table in self.tables]
        return [{int(flavor): grid.interpolator(flavor) for flavor in grid.flavors} for grid in grids]

    @property
    def reach(self) -> Reach:
        return Reach(
            least_x=max(float(x[0]) for x, *_ in self.tables),
            least_scale=float(self.tables[0][1][0]),
            most_scale=float(self.tables[-1][1][-1]),
        )

    def xf(self, flavor: int, x: Floats, scale2: Floats) -> Floats:
        """As in LHAPDF, a flavour that the set lacks is 0, and a threshold belongs to the range above it."""
        starts = [scales[0] ** 2 for _, scales, *_ in self.tables[1:]]
        ranges = np.searchsorted(starts, scale2, side="right")
        values = np.zeros(len(x))
        for at, splines in enumerate(self._splines):
            inside = ranges == at
            if flavor in splines and inside.any():
                values[inside] = splines[flavor].ev(np.log(x[inside]), np.log(scale2[inside]))
        return values


class _OnePointAtATime:
    def __init__(self, given: Any) -> None:
        self.given = given

    def xf(self, flavor: int, x: Floats, scale2: Floats) -> Floats:
        xfxQ2 = self.given.xfxQ2
        try:
            values = [xfxQ2(flavor, *point) for point in zip(x.tolist(), scale2.tolist(), strict=True)]
            return np.array(values, float).reshape(len(x))
        except (TypeError, ValueError, RuntimeError) as error:
            raise InputError(
                f"pdf.xfxQ2(code, x, Q2) must give one number, but failed with: {_words(error)}"
            ) from None


def _words(error: Exception) -> str:
    return printable(str(error).partition("\n")[0][:200])


def parton_densities(given: object) -> PartonDensities:
    """From a set's folder or name, with /N for a member, or from an object with LHAPDF's `xfxQ2`."""
    if isinstance(given, PartonDensities):
        return given
    if isinstance(given, str | os.PathLike):
        return _from_files(os.fspath(given))
    if not callable(getattr(given, "xfxQ2", None)):
        raise InputError(
            f"pdf is an LHAPDF set's name or folder, or an object with xfxQ2, not {quoted(given)}"
        )
    if hasattr(given, "pdfgrids"):
        return _from_parton(given)
    return _from_object(given)


def _from_object(given: Any) -> PartonDensities:
    reach = Reach(
        least_x=float(getattr(given, "xMin", 0)),
        least_scale=math.sqrt(getattr(given, "q2Min", 0)),
        most_scale=math.sqrt(getattr(given, "q2Max", math.inf)),
    )
    name = type(given).__name__
    if hasattr(given, "memberID") and hasattr(given, "set"):
        name = _member_name(given.set().name, given.memberID)
    return PartonDensities(name, max(0, int(getattr(given, "lhapdfID", 0))), reach, _OnePointAtATime(given))


def _member_name(name: str, member: int) -> str:
    return f"{name}/{member}" if member else name


def _from_parton(pdf: Any) -> PartonDensities:
    info = pdf.pdfset.info
    name = _member_name(pdf.name, pdf.member)
    if info.get("Particle", PROTON) != PROTON:
        raise InputError(
            f"the set {quoted(name)} is for the PDG code {quoted(info['Particle'])}, not protons"
        )
    first_id = info.get("SetIndex")
    lhapdf_id = first_id + pdf.member if isinstance(first_id, int) and first_id > 0 else 0
    grids = _Grids(pdf.pdfgrids)
    return PartonDensities(name, lhapdf_id, grids.reach, grids)


def _folder_of(name: str) -> Path | None:
    places = [place for place in os.environ.get("LHAPDF_DATA_PATH", "").split(os.pathsep) if place]
    for folder in (name, *(os.path.join(place, name) for place in places)):
        if name and os.path.isdir(folder):
            return Path(os.path.abspath(folder))
    return None


def _from_files(text: str) -> PartonDensities:
    folder = _folder_of(text)
    member = 0
    numbered = re.fullmatch(r"(.+)/([0-9]{1,4})", text)
    if folder is None and numbered:
        folder = _folder_of(numbered[1])
        member = int(numbered[2])
    if folder is None:
        raise InputError(f"the parton densities {quoted(text)} were not found; {WHERE_FROM}")
    for file in (f"{folder.name}.info", f"{folder.name}_{member:04d}.dat"):
        if not os.path.isfile(folder / file):
            raise InputError(f"the parton densities {quoted(text)} lack {printable(file)}; {WHERE_FROM}")
    library = _parton()
    try:
        with np.errstate(all="raise"):
            densities = _from_parton(library.PDF(folder.name, member, pdfdir=str(folder.parent)))
        _require_whole(densities, folder / f"{folder.name}_{member:04d}.dat")
    except InputError:
        raise
    except Exception as error:  # the library checks nothing, so a damaged file can raise anything
        raise InputError(
            f"the parton densities {quoted(text)} are damaged ({_words(error)}); {WHERE_FROM}"
        ) from None
    return densities


def _require_whole(densities: PartonDensities, file: Path) -> None:
    assert isinstance(densities.source, _Grids)
    if not file.read_bytes().rstrip().endswith(b"---"):
        raise ValueError("the grid does not end with ---")
    for x, scales, values, flavors in densities.source.tables:
        if len(values) != len(x) * len(scales) or not len(flavors) or not np.isfinite(values).all():
            raise ValueError("the grid does not have a number for each x, scale and quark")
    densities.at(_FLAVORS, np.array([0.1]), np.array([densities.reach.least_scale]))  # builds the splines

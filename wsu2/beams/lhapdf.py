"""Finding and reading a set of parton densities in LHAPDF's format, lhagrid1.

A set NAME is a folder with NAME.info and a file NAME_0000.dat, NAME_0001.dat, ... for each member. Such a
file has a header and subgrids, each ended by `---`. A subgrid has a line of x, a line of scales, a line of
PDG codes, and then a line of x f for each x and scale, with the scale running fastest.
"""

import itertools
import os
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np

from wsu2.beams.interpolation import Grid, Subgrid
from wsu2.beams.metadata import NUMBER, Metadata
from wsu2.beams.sets import folders_named, how_to_fetch, lines_of, members_numbered
from wsu2.errors import InputError, choose, located, printable, quoted
from wsu2.kinematics.points import Floats

GLUON = 21
WHERE_FROM = (
    "sets come from lhapdf.hepforge.org/pdfsets: unpack one, and give its folder, "
    "or its name with the folder above it in LHAPDF_DATA_PATH"
)
_INTERPOLATORS = ("logcubic", "cubic", "log", "linear")
_FLOORS = {0: -np.inf, 1: 0.0, 2: 1e-10}  # of x f, for each value of ForcePositive
_ONE_SIGMA = 68.26894921370859  # per cent
_SIGN_AFTER_DIGIT = re.compile(r"(?<=[0-9.])(?=[-+])")


class Member(NamedTuple):
    set_name: str
    number: int
    metadata: Metadata  # the set's entries, with those of the member's header in their place
    grid: Grid
    folder: Path | None = None  # where the other members are

    @property
    def error_type(self) -> str:
        """How the members give an error: replicas, hessian or symmhessian, perhaps with a tail like +as."""
        return self.metadata.text("ErrorType", "unknown").lower()

    @property
    def confidence_level(self) -> float:
        """Of the error that the members give, in per cent."""
        return self.metadata.number("ErrorConfLevel", _ONE_SIGMA)

    @property
    def set_size(self) -> int:
        """The number of members, with the central one."""
        return self.metadata.integer("NumMembers")


class _Line(NamedTuple):
    number: int
    text: str

    def fault(self, cause: str) -> InputError:
        return InputError(f"line {self.number} {cause}")

    def numbers(self) -> Floats:
        """In columns of a fixed width, a sign can take the place of the space between two numbers."""
        words = _SIGN_AFTER_DIGIT.sub(" ", self.text).split()
        for word in words:
            if not re.fullmatch(NUMBER, word) or np.isinf(float(word)):
                raise self.fault(f"has {quoted(word)} in place of a number")
        return np.array(words, float)


class _Block(NamedTuple):
    """Lines as they stand in the file. A set has half a million, so only those that need it are looked at."""

    first: int  # the number of the first
    texts: Sequence[str]

    def lines(self) -> Iterator[_Line]:
        """Without comments and empty lines."""
        for number, line in enumerate(self.texts, self.first):
            if text := line.partition("#")[0].rstrip():
                yield _Line(number, text)

    def start(self, count: int) -> list[_Line]:
        return list(itertools.islice(self.lines(), count))

    def from_line(self, number: int) -> "_Block":
        return _Block(number, self.texts[number - self.first :])


def find_member(text: str) -> Member:
    """From a set's folder or name, with /N after it for the member N, or from LHAPDF's number."""
    candidates = [(folder, 0) for folder in folders_named(text)]
    if numbered := re.fullmatch(r"(.+)/([0-9]{1,4})", text):
        candidates += [(folder, int(numbered[2])) for folder in folders_named(numbered[1])]
    if not candidates and (numbered := re.fullmatch(r"([0-9]{1,9})(?:/([0-9]{1,4}))?", text)):
        further = int(numbered[2] or 0)
        candidates = [(folder, number + further) for folder, number in members_numbered(int(numbered[1]))]
    if not candidates:
        raise InputError(f"the parton densities {quoted(text)} were not found; {_way_to(text)}")
    # An empty folder, or one that is half unpacked, must not hide a whole set further on.
    folder, number = min(candidates, key=lambda candidate: len(_missing_files(*candidate)))
    return read_member(folder, number)


def _way_to(name: str) -> str:
    command = how_to_fetch(name)
    if command is None:
        return WHERE_FROM
    return f"if lhapdf.hepforge.org/pdfsets lists that set, this fetches it: {command}"


def _files(folder: Path, number: int) -> tuple[Path, Path]:
    return folder / f"{folder.name}.info", folder / f"{folder.name}_{number:04d}.dat"


def _missing_files(folder: Path, number: int) -> list[Path]:
    return [file for file in _files(folder, number) if not os.path.isfile(file)]


def read_member(folder: Path, number: int) -> Member:
    densities = f"the parton densities {quoted(folder.name)}"
    if missing := _missing_files(folder, number):
        place = printable(str(folder))
        raise InputError(f"{densities} lack {printable(missing[0].name)} in {place}; {_way_to(folder.name)}")
    info_file, grid_file = _files(folder, number)
    try:
        with located(printable(grid_file.name)):
            header, subgrids = _header_and_subgrids(lines_of(grid_file))
        metadata = Metadata.from_lines(lines_of(info_file)) | header
        return Member(folder.name, number, metadata, grid_for(metadata, subgrids), folder)
    except OSError as error:
        cause = printable(f"{error.filename}: {error.strerror}")
        raise InputError(f"{densities} cannot be read ({cause})") from None
    except InputError as error:
        raise InputError(f"{densities} are damaged ({error}); {WHERE_FROM}") from None


def grid_for(metadata: Metadata, subgrids: Sequence[Subgrid]) -> Grid:
    choose("Format", metadata.text("Format", "lhagrid1"), ["lhagrid1"])
    interpolator = choose("Interpolator", metadata.text("Interpolator", "logcubic"), _INTERPOLATORS)
    force_positive = metadata.integer("ForcePositive", 0)
    if force_positive not in _FLOORS:
        raise InputError(f"ForcePositive must be 0, 1 or 2, not {force_positive}")
    return Grid(
        tuple(subgrids),
        is_cubic=interpolator.endswith("cubic"),
        is_logarithmic=interpolator.startswith("log"),
        floor=_FLOORS[force_positive],
    )


def _blocks(lines: Sequence[str]) -> Iterator[_Block]:
    """The lines before each `---`."""
    start = 0
    for at in [at for at, line in enumerate(lines) if "---" in line]:
        if lines[at].partition("#")[0].strip() == "---":
            yield _Block(start + 1, lines[start:at])
            start = at + 1
    if _Block(start + 1, lines[start:]).start(1):
        raise InputError("the grid does not end with ---")


def _header_and_subgrids(lines: Sequence[str]) -> tuple[Metadata, list[Subgrid]]:
    header, *blocks = list(_blocks(lines)) or [_Block(1, [])]
    blocks = [block for block in blocks if block.start(1)]
    if not blocks:
        raise InputError("there is no grid")
    subgrids = [_subgrid(block) for block in blocks]
    for (lower, upper), block in zip(itertools.pairwise(subgrids), blocks[1:], strict=True):
        # A threshold is written twice, and its two spellings may be rounded differently.
        if not np.isclose(upper.scales[0], lower.scales[-1], rtol=1e-4, atol=0):
            raise block.start(2)[1].fault(
                f"must begin at {lower.scales[-1]:g} GeV, where the subgrid before it ends"
            )
    return Metadata.from_lines(text for _, text in header.lines()), subgrids


def _subgrid(block: _Block) -> Subgrid:
    start = block.start(4)
    if len(start) < 4:
        raise start[0].fault("begins a subgrid that has no values")
    x_line, scale_line, flavor_line, first_row = start
    x = _knots(x_line, "values of x")
    scales = _knots(scale_line, "scales")
    codes = flavor_line.numbers()
    flavors = [int(code) or GLUON for code in codes]
    if (codes % 1).any() or len(set(flavors)) < len(flavors):
        raise flavor_line.fault("must list PDG codes, each once")
    rows = _table(block.from_line(first_row.number), len(flavors))
    if len(rows) != len(x) * len(scales):
        raise x_line.fault(
            f"begins a subgrid of {len(x)} values of x and {len(scales)} scales, "
            f"which has {len(rows)} rows in place of {len(x) * len(scales)}"
        )
    return subgrid_of(x, scales, flavors, rows)


def subgrid_of(x: Floats, scales: Floats, flavors: Sequence[int], table: Floats) -> Subgrid:
    """From a table with the rows and columns of the file."""
    columns = np.ascontiguousarray(table.T).reshape(len(flavors), len(x), len(scales))
    return Subgrid(x, scales, dict(zip(flavors, columns, strict=True)))


def _knots(line: _Line, what: str) -> Floats:
    knots = line.numbers()
    if len(knots) < 2 or knots[0] <= 0 or (np.diff(knots) <= 0).any():
        raise line.fault(f"must list two or more positive {what}, in rising order")
    return knots


def _table(rows: _Block, columns: int) -> Floats:
    # NumPy reads an ordinary table ten times as fast as the loop below, which can name a fault's line.
    with suppress(ValueError):
        table = np.loadtxt(rows.texts, ndmin=2)
        if table.shape[1] == columns and np.isfinite(table).all():
            return table
    lines = list(rows.lines())
    values = [line.numbers() for line in lines]
    for row, numbers in zip(lines, values, strict=True):
        if len(numbers) != columns:
            raise row.fault(f"has {len(numbers)} numbers for {columns} flavours")
    return np.array(values)

"""Where sets of parton densities are installed, which numbers LHAPDF gives them, and how to fetch one."""

import os
import re
import shlex
import sys
from contextlib import suppress
from pathlib import Path

from wsu2.beams.metadata import Metadata
from wsu2.errors import InputError, printable

_SERVER = "https://lhapdfsets.web.cern.ch/current"
# The numbers of the central members of some sets that run cards often name, from LHAPDF's pdfsets.index.
_COMMON_SETS = {
    10042: "cteq6l1",
    13000: "CT14nnlo",
    14000: "CT18NNLO",
    14400: "CT18NLO",
    27000: "MSHT20lo_as130",
    27400: "MSHT20nnlo_as118",
    82200: "LUXqed17_plus_PDF4LHC15_nnlo_100",
    90400: "PDF4LHC15_nlo_30_pdfas",
    93300: "PDF4LHC21_40_pdfas",
    244600: "NNPDF23_nlo_as_0118_qed",
    247000: "NNPDF23_lo_as_0130_qed",
    260000: "NNPDF30_nlo_as_0118",
    260400: "NNPDF30_nlo_as_0118_nf_4",
    263000: "NNPDF30_lo_as_0130",
    303600: "NNPDF31_nnlo_as_0118",
    306000: "NNPDF31_nnlo_hessian_pdfas",
    315200: "NNPDF31_lo_as_0130",
    320900: "NNPDF31_nnlo_as_0118_nf_4",
    324900: "NNPDF31_nlo_as_0118_luxqed",
    325300: "NNPDF31_nnlo_as_0118_mc_hessian_pdfas",
    325500: "NNPDF31_nnlo_as_0118_nf_4_mc_hessian",
    331100: "NNPDF40_nnlo_as_01180",
    331900: "NNPDF40_lo_as_01180",
}


def _search_paths() -> list[str]:
    paths = (os.environ.get(variable, "") for variable in ("LHAPDF_DATA_PATH", "LHAPATH"))
    return [path for path in os.pathsep.join(paths).split(os.pathsep) if path]


def _places() -> list[str]:
    """Here, LHAPDF's search paths, and where LHAPDF installs sets."""
    return [os.curdir, *_search_paths(), os.path.join(sys.prefix, "share", "LHAPDF")]


def folders_named(name: str) -> list[Path]:
    folders = (os.path.join(place, name) for place in _places())
    return [Path(os.path.abspath(folder)) for folder in folders if name and os.path.isdir(folder)]


def lines_of(file: Path) -> list[str]:
    """Only descriptions and names of authors go beyond ASCII, so their encoding does not matter."""
    return file.read_text(encoding="utf-8-sig", errors="replace").split("\n")


def members_numbered(number: int) -> list[tuple[Path, int]]:
    """The folder and the member of each installed set that holds this number of LHAPDF's."""
    found = []
    for place in _places():
        with suppress(OSError):
            for folder in sorted(Path(os.path.abspath(place)).iterdir()):
                if number in (numbers := _numbers_of(folder)):
                    found.append((folder, numbers.index(number)))
    return found


def _numbers_of(folder: Path) -> range:
    """Another set's damage is no reason to stop."""
    with suppress(OSError, InputError):
        metadata = Metadata.from_lines(lines_of(folder / f"{folder.name}.info"))
        first = metadata.integer("SetIndex")
        return range(first, first + metadata.integer("NumMembers", 1))
    return range(0)


def how_to_fetch(name_or_number: str) -> str | None:
    """The shell command that installs a set. A path is no set's name, and has none."""
    name = re.sub("/[0-9]{1,4}$", "", name_or_number)
    if not re.fullmatch(r"\w[\w.+-]{0,99}", name, re.ASCII):
        return None
    if name.isdigit():
        in_index = f"$(curl -sL {_SERVER}/pdfsets.index | awk '$1 <= {name} {{n = $2}} END {{print n}}')"
        name = _COMMON_SETS.get(int(name), in_index)
    writable = [path for path in _search_paths() if os.path.isdir(path) and os.access(path, os.W_OK)]
    into = f" -C {printable(shlex.quote(writable[0]))}" if writable else ""
    return f"curl -L {_SERVER}/{name}.tar.gz | tar xz{into}"

"""What the names of a table's columns say: which is which component, and of which leg."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from functools import lru_cache, partial
from itertools import pairwise, product
from typing import NamedTuple

from wsu2.errors import InputError
from wsu2.kinematics.arrangement import LEG_NAMES
from wsu2.numerics.numerals import ascii_minus
from wsu2.numerics.units import ENERGY_UNITS
from wsu2.theory.particles import BY_PDG, particle_name

CARTESIAN = ("E", "x", "y", "z")
SYSTEMS = (CARTESIAN, ("pt", "eta", "phi", "m"), ("pt", "eta", "phi", "E"))

_COMPONENTS = {
    **dict.fromkeys(("e", "energy", "pe", "ke", "qe"), "E"),
    **{f"{letter}{axis}": axis for letter in ("", "p", "k", "q") for axis in "xyz"},
    **{name: name for name in ("pt", "eta", "phi", "m")},
    "mass": "m",
}
# Only a header has these: as a label, T is Whizard's squared mass.
_HEADINGS = _COMPONENTS | {"t": "t", "fe": "E", "ft": "t", "fx": "x", "fy": "y", "fz": "z"}
_MOMENTUM = ("p", "k", "q", "mom", "momentum")
_UNIT = re.compile(r"(?i)[ _]?[\[(/]?(?:in )?([GMT]eV)(?:/c(?:\^?2)?)?[\])]?")
CODE_NAMES = ("id", "pid", "pdg", "pdgid", "pdgcode", "idup", "particle", "name", "flavour", "flavor")
_STEMS = {
    "higgs": "H",
    "photon": "A",
    "electron": "e-",
    "positron": "e+",
    "antimuon": "mu+",
    **{
        name[:-1].lower() + ending: name
        for name in LEG_NAMES
        for ending in {"+": ("p", "plus"), "-": ("m", "minus"), "~": ("x", "bar")}.get(name[-1], ())
    },
}
_CODED = {particle.name for particle in BY_PDG.values()}
BOSONS = {particle.name for particle in BY_PDG.values() if not particle.is_fermion}
_BESIDE_A_PARTICLE = (*_MOMENTUM, "in", "out", "incoming", "outgoing")


def component_of(label: str) -> str | None:
    """What a label such as `px` names. `P` stands before all three space components."""
    return "x" if label == "P" else _COMPONENTS.get(label.lower().replace("_", ""))


class Columns(NamedTuple):
    """Places count from the right, since an index column may have no name."""

    places: tuple[int, ...]  # four for each leg in a row, in the order of `system`
    system: tuple[str, ...]
    unit: int
    particles: tuple[str, ...] | None  # of the legs in a row that holds a whole point
    codes: tuple[int, ...]  # the places of particles: one for each leg, or any for a row of one leg


def header_names(line: str) -> list[str]:
    line = re.sub(
        r"\\[a-z]++|[$^{}]",
        "",
        _UNIT.sub(r"@\1", line.lower().replace("\\eta", "eta").replace("\\phi", "phi")),
    )
    return re.findall(r"[^\s,;|&\"'\\]++", line.lstrip("#!%/ \t"))


def _one_leg(name: str) -> tuple[str, str] | None:
    numbered = re.fullmatch("[pkq]_?([0-3])", name)
    found = CARTESIAN[int(numbered[1])] if numbered else _HEADINGS.get(re.sub("[^a-z]", "", name))
    return (found, "") if found else None


def _any_leg(name: str, left_out: Sequence[str] = ()) -> tuple[str, str] | None:
    """The component, and the rest, which tells the leg. A word just before the component may be left out."""
    pieces = re.findall(r"[a-z]++[+~-]?|[0-9]++", name)
    if len(pieces) == 3 and pieces[0] in "pkq" and pieces[1] not in _HEADINGS and pieces[2] in tuple("0123"):
        return CARTESIAN[int(pieces[2])], pieces[1]
    # A lone z, y or m may be a particle or a mass, so the fuller spellings are looked for first.
    known = [at for at, piece in enumerate(pieces) if piece in _HEADINGS]
    at = min(known, key=lambda at: (pieces[at] in ("z", "m", "t"), -at), default=None)
    if at is None:
        return None
    before = pieces[: at - 1] if at and pieces[at - 1] in left_out else pieces[:at]
    return _HEADINGS[pieces[at]], "_".join(before + pieces[at + 1 :])


def _particle(stem: str) -> str | None:
    word = "".join(each for each in stem.split("_") if not each.isdigit() and each not in _BESIDE_A_PARTICLE)
    name = _STEMS.get(word, particle_name(word))
    return name if name in _CODED else None


@lru_cache(maxsize=256)
def particle_in(label: str) -> str | None:
    """The particle that a short label such as `W^{+}`, `p_wm` or `Z1 (out)` names."""
    plain = re.sub(r"[\\^{}$]|(?<=[WZ])_\{?[LT]", "", ascii_minus(label))
    if not plain.lstrip("+-")[:1].isdigit() and (name := particle_name(plain.replace("_", ""))) in LEG_NAMES:
        return name
    return _particle("_".join(re.findall(r"[a-z]++[+~-]?|[0-9]++", plain.lower())))


def particle_of_code(cell: str) -> str:
    """The particle in a column of them, where a code may be written as a float."""
    try:
        return particle_name(str(int(float(cell))) if float(cell).is_integer() else cell)
    except ValueError:
        return particle_in(cell[:40]) or cell


def is_index(cells: Sequence[str]) -> bool:
    """Whether a column, such as `id`, counts legs or points and names no particles."""
    try:
        steps = {float(after) - float(before) for before, after in pairwise(cells)}
    except ValueError:
        return False
    return steps == {1} or (steps == {0} and particle_of_code(cells[0]) not in BOSONS)


def _by_leg(
    names: Sequence[str], split: Callable[[str], tuple[str, str] | None]
) -> dict[str, dict[str, int]]:
    by_leg: dict[str, dict[str, int]] = {}
    seen: Counter[tuple[str, str]] = Counter()
    for place, name in enumerate(names, -len(names)):
        if found := split(re.sub(r"[\[\]().]", "_", name.partition("@")[0]).strip("_")):
            component, stem = found
            # A name that comes again belongs to the next leg of its kind.
            by_leg.setdefault(f"{stem}_{seen[found]}" if seen[found] else stem, {})[component] = place
            seen[found] += 1
    return {
        stem: {"E": places["t"], **places} if "t" in places else places for stem, places in by_leg.items()
    }


def named_columns(names: Sequence[str], legs: int | None) -> Columns | None:
    """The columns of one leg or of all, if the names give them."""
    endings = (name.partition("@")[2] for name in names)
    units = {ENERGY_UNITS[ending] for ending in endings if ending in ENERGY_UNITS}
    codes = tuple(
        place for place, name in enumerate(names, -len(names)) if re.sub("[^a-z]", "", name) in CODE_NAMES
    )
    splits = [_by_leg(names, split) for split in (_any_leg, partial(_any_leg, left_out=_MOMENTUM), _one_leg)]
    for is_wide, by_leg, system in product((True, False), splits, SYSTEMS):
        stems = [stem for stem, places in by_leg.items() if places.keys() >= set(system)]
        if not is_wide:
            fits = len(stems) == 1
        elif legs is None:
            fits = len(stems) > 2
        else:
            fits = len(stems) == legs
        if not fits:
            continue
        if len(units) > 1:
            raise InputError("the columns are in different units; give them all in GeV")
        ordered = _in_order(stems)
        particles = tuple(filter(None, map(_particle, ordered)))
        places = tuple(by_leg[stem][component] for stem in ordered for component in system)
        named = particles if is_wide and len(particles) == len(stems) else None
        if is_wide:
            codes = tuple(codes[stems.index(stem)] for stem in ordered if len(codes) == len(stems))
        return Columns(places, system, max(units, default=0), named, codes)
    return None


def _in_order(stems: list[str]) -> list[str]:
    """Incoming legs first where the names say so.

    Numbers order the legs that have the same name otherwise.
    """
    kinds = [re.sub("[0-9_]", "", stem) for stem in stems]
    ranked = {
        kind: iter(sorted((s for s, k in zip(stems, kinds, strict=True) if k == kind), key=_number))
        for kind in kinds
    }
    ordered = [next(ranked[kind]) for kind in kinds]
    return sorted(ordered, key=_side)


def _side(stem: str) -> int:
    """-1 for an incoming leg, 1 for an outgoing one, and 0 where the name does not say."""
    words = {"in", "out"}.intersection(stem.split("_"))
    if words == {"in"}:
        return -1
    return 1 if words == {"out"} else 0


def _number(stem: str) -> int:
    return int(re.sub("[^0-9]", "", stem)[:9] or 0)

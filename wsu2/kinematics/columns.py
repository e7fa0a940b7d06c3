"""What the names of a table's columns say: which is which component, and of which leg."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from wsu2.errors import InputError
from wsu2.theory.reaction import PDG_CODES, Reaction, particle_name

UNITS = {"mev": -3, "gev": 0, "tev": 3}  # as powers of ten of GeV
CARTESIAN = ("E", "x", "y", "z")
SYSTEMS = (CARTESIAN, ("pt", "eta", "phi", "m"), ("pt", "eta", "phi", "E"))

_COMPONENTS = {
    **dict.fromkeys(("e", "energy", "pe", "ke", "qe"), "E"),
    **{f"{letter}{axis}": axis for letter in ("", "p", "k", "q") for axis in "xyz"},
    **{name: name for name in ("pt", "eta", "phi", "m")},
    "mass": "m",
}
_UNIT = re.compile(r"(?i)[ _]?[\[(/]?(?:in )?([GMT]eV)(?:/c(?:\^?2)?)?[\])]?")
_CODES = ("id", "pid", "pdg", "pdgid", "pdgcode", "idup", "particle", "name", "flavour", "flavor")
_STEMS = {"wp": "W+", "wplus": "W+", "wm": "W-", "wminus": "W-", "higgs": "H", "photon": "A"}


def component_of(label: str) -> str | None:
    """What a label such as `px` names. `P` stands before all three space components."""
    return "x" if label == "P" else _COMPONENTS.get(label.lower().replace("_", ""))


class Columns(NamedTuple):
    """Places count from the right, since an index column may have no name."""

    places: tuple[int, ...]  # four for each leg in a row, in the order of `system`
    system: tuple[str, ...]
    unit: int
    particles: tuple[str, ...] | None  # of the legs in a row that holds a whole point
    code: int | None  # the place of a column of particles


def header_names(line: str) -> list[str]:
    line = re.sub(
        r"\\[a-z]++|[$^{}]",
        "",
        _UNIT.sub(r"@\1", line.lower().replace("\\eta", "eta").replace("\\phi", "phi")),
    )
    return re.findall(r"[^\s,;|&\"'\\]++", line.lstrip("#!%/ \t"))


def _split_name(name: str, is_wide: bool) -> tuple[str, str] | None:
    """The component, and the rest, which tells the leg."""
    name = re.sub(r"[\[\]().]", "_", name.partition("@")[0]).strip("_")
    if not is_wide:
        numbered = re.fullmatch("[pkq]_?([0-3])", name)
        found = CARTESIAN[int(numbered[1])] if numbered else component_of(re.sub("[^a-z]", "", name))
        return (found, "") if found else None
    pieces = re.findall(r"[a-z]++[+-]?|[0-9]++", name)
    if len(pieces) == 3 and pieces[0] in "pkq" and pieces[2] in tuple("0123"):
        return CARTESIAN[int(pieces[2])], pieces[1]
    # A lone z, y or m may be a particle or a mass, so the fuller spellings are looked for first.
    known = [at for at, piece in enumerate(pieces) if piece in _COMPONENTS]
    at = min(known, key=lambda at: (pieces[at] in ("z", "m"), -at), default=None)
    return None if at is None else (_COMPONENTS[pieces.pop(at)], "_".join(pieces))


def _particle(stem: str) -> str | None:
    words = [word for word in stem.split("_") if not word.isdigit() and word not in ("in", "out", "p")]
    name = _STEMS.get("".join(words), particle_name("".join(words)))
    return name if name in PDG_CODES else None


def named_columns(names: Sequence[str], legs: int | None) -> Columns | None:
    """The columns of one leg or of all, if the names give them."""
    units = {UNITS[name.partition("@")[2]] for name in names if name.partition("@")[2] in UNITS}
    code = next((at - len(names) for at, name in enumerate(names) if name.replace("_", "") in _CODES), None)
    for is_wide in (True, False):
        by_leg: dict[str, dict[str, int]] = {}
        for place, name in enumerate(names, -len(names)):
            if found := _split_name(name, is_wide):
                by_leg.setdefault(found[1], {}).setdefault(found[0], place)
        for system in SYSTEMS:
            stems = [stem for stem, places in by_leg.items() if places.keys() >= set(system)]
            if len(stems) == 1 if not is_wide else len(stems) == legs or (legs is None and len(stems) > 2):
                if len(units) > 1:
                    raise InputError("the columns are in different units; give them all in GeV")
                stems = _in_order(stems)
                particles = tuple(filter(None, map(_particle, stems)))
                places = tuple(by_leg[stem][component] for stem in stems for component in system)
                named = particles if is_wide and len(particles) == len(stems) else None
                return Columns(places, system, max(units, default=0), named, code)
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
    return sorted(ordered, key=lambda stem: ("out" in stem.split("_")) - ("in" in stem.split("_")))


def _number(stem: str) -> int:
    return int(re.sub("[^0-9]", "", stem)[:9] or 0)


def arrangement(
    reaction: Reaction, particles: Sequence[str], incoming: Sequence[bool] | None = None
) -> list[int]:
    """For each leg of the reaction, which of these particles it is. Equal ones keep their order."""
    names = [{"W3": "Z"}.get(name, name) for name in (*particles, *reaction.names)]
    if "W" in names:  # a plain W may be any of them
        names = ["W" if name in ("W+", "W-", "W1", "W2", "Z") else name for name in names]
    sides = [
        *(incoming or [False] * len(particles)),
        *(bool(incoming) and leg < reaction.incoming for leg in range(reaction.size)),
    ]
    keys = list(zip(names, sides, strict=True))
    given, wanted = keys[: len(particles)], keys[len(particles) :]
    if sorted(given) != sorted(wanted):
        codes = " ".join(str(PDG_CODES.get(name, name)) for name in particles)
        raise InputError(
            f"the particles here are {' '.join(particles)} (PDG codes {codes}), which are not those of "
            f"{reaction}; check the process"
        )
    waiting = {key: iter([at for at, each in enumerate(given) if each == key]) for key in set(given)}
    return [next(waiting[key]) for key in wanted]

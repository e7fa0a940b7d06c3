"""What each entry of a param card means: an input of the model, nothing that matters, or a refusal."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from wsu2.errors import InputError
from wsu2.files.cards.fermions import FERMION_BLOCKS
from wsu2.files.cards.operators import operator_key
from wsu2.files.cards.own_block import OWN_BLOCK, own_key
from wsu2.files.cards.slha import Entry
from wsu2.theory.particles import BY_PDG

BOSON_WIDTHS = ("width_W", "width_Z", "width_H")
WIDTHS = {code: each.width for code, each in BY_PDG.items() if each.width and code > 0}
INVERSE_ALPHA = "1/alpha"


class NamedEntry(NamedTuple):
    """An entry that is known by the name in its comment, since models number their entries differently."""

    key: str  # of the model
    name: str  # as `Entry.name` spells it
    blocks: tuple[str, ...] = ()  # where the name has this meaning; anywhere if there are none
    beside: tuple[str, ...] = ()  # it also has this meaning in any block that holds one of these names


# A coupling of another model becomes readable by a row here.
COUPLINGS = (
    NamedEntry("kappa_V", "cv"),
    NamedEntry("kappa_2V", "c2v"),
    # Other models use C3 and C4 for coefficients that are 0 in the Standard Model.
    NamedEntry("kappa_3", "c3", blocks=("new",), beside=("cv", "c2v")),
    NamedEntry("kappa_V", "kappav"),
    NamedEntry("kappa_2V", "kappa2v"),
    NamedEntry("kappa_3", "kappa3"),
    NamedEntry("kappa_3", "kappalambda"),
    NamedEntry("kappa_4", "kappa4"),
)

_IRRELEVANT_BLOCKS = {
    *("yu", "yd", "ye"),  # running Yukawa couplings
    *("pmns", "pmnsblock", "upmns", "upmnsin", "imupmns"),  # the mixing of leptons
    *("qcd", "loop", "renor"),  # the strong coupling and the renormalization scale
    *("spinfo", "dcinfo"),  # the programs that wrote the card
    "smeftcutoff",  # a scale, which matters only with a coefficient
}
_MASSES = {code: each.mass for code, each in BY_PDG.items() if each.mass}
_PHOTON = 22
# Quarks, leptons, the gauge bosons, the Higgs, the gluon's ghost and the Goldstone bosons.
_STANDARD_PARTICLES = {*range(1, 7), *range(11, 17), *range(21, 26), 82, 250, 251}
# FeynRules numbers ghosts and SMEFTsim's copies of Z, W, t and H from 9000001, as it does new particles.
_FIRST_FREE_CODE = 9000001
_AUXILIARY = re.compile("gh(?:a|z|wp|wm|g)|g0|gp?|[zwth]1")
_SCALES = ("lambda", "lambdasmeft", "lambdanp", "cutoff")
_LEAST_SCALE = 100  # GeV; a smaller lambda is a coupling

_SMINPUT_NAMES = {
    "aewm1": INVERSE_ALPHA,
    "1alpha": INVERSE_ALPHA,
    "aew": "alpha",
    "gf": "GF",
    "gmu": "GF",
    "gfermi": "GF",
    "mw": "mW",
    "mz": "mZ",
    "mh": "mH",
}
_STRONG_COUPLING = ("as", "alphas")
_OTHER_INPUTS = re.compile("[sc]w2?|sin.*|v|vev|ee|gw|g1")
_STRONG_SMINPUT = 3
# The accord's entries for the masses of fermions.
_FERMION_SMINPUTS = {5, 6, 7, 8, 11, 12, 13, 14, 21, 22, 23, 24}
# What an entry with no known name is, by its code and the range of its value.
_SMINPUT_RANGES = (
    (1, INVERSE_ALPHA, 100, 200),
    (1, "alpha", 1 / 200, 1 / 100),
    (1, "mW", 75, 85),
    (2, "GF", 1e-6, 1e-4),
    (4, "mZ", 85, 100),
)


def meanings(entries: Sequence[Entry]) -> list[tuple[str, Entry]]:
    """The entries that matter, each with its key. Whatever the model has no room for is refused."""
    names = {(entry.block, entry.name) for entry in entries}
    found = []
    # Blocks come before particles, since a new block says most of what the model is.
    for entry in sorted(entries, key=lambda entry: entry.block in ("mass", "decay", "qnumbers")):
        if entry.block in ("mass", "decay", "qnumbers"):
            key = _of_particle(entry)
        elif entry.block == "sminputs":
            key = _of_sminput(entry)
        elif entry.block == OWN_BLOCK:
            key = own_key(entry)
        else:
            key = operator_key(entry) or _of_coupling(entry, names)
        if key:
            found.append((key, entry))
    return found


def _of_particle(entry: Entry) -> str | None:
    code = entry.codes[0]
    is_auxiliary = code >= _FIRST_FREE_CODE and _AUXILIARY.fullmatch(entry.name)
    if code not in _STANDARD_PARTICLES and not is_auxiliary:
        raise InputError(
            f"line {entry.line}: {entry.label} is the particle {code}, which the Standard Model lacks; "
            "remove its lines if it does not couple to W, Z, H or the photon, or give --model sm"
        )
    if entry.block == "decay":
        return WIDTHS.get(code)
    if entry.block == "qnumbers":
        return None
    if code == _PHOTON and entry.number("the photon's mass"):
        raise InputError(f"line {entry.line}: the photon has no mass here; set {entry.label} to 0")
    return _MASSES.get(code)


def _of_sminput(entry: Entry) -> str | None:
    code = entry.codes[0]
    if entry.name in _SMINPUT_NAMES:
        return _SMINPUT_NAMES[entry.name]
    is_other = _OTHER_INPUTS.fullmatch(entry.name)
    if entry.name in _STRONG_COUPLING or (code == _STRONG_SMINPUT and not is_other):
        return "alpha_s" if entry.number("alpha_s") else None  # a model without QCD may write 0
    if not is_other:
        if code in _FERMION_SMINPUTS:
            return None
        value = entry.number(entry.label)
        for place, key, least, most in _SMINPUT_RANGES:
            if code == place and least <= value <= most:
                return key
    raise InputError(
        f"line {entry.line}: {entry.label} is no input that wsu2 knows; "
        "name it in its comment as aEWM1, aEW, Gf, MW or MZ, or remove it"
    )


def _of_coupling(entry: Entry, names: set[tuple[str, str]]) -> str | None:
    for coupling in COUPLINGS:
        is_at_home = not coupling.blocks or entry.block in coupling.blocks
        has_company = any((entry.block, name) in names for name in coupling.beside)
        if entry.name == coupling.name and (is_at_home or has_company):
            if len(entry.codes) != 1:
                raise InputError(f"line {entry.line}: {coupling.key} needs one code and one value")
            return coupling.key
    if entry.block in _IRRELEVANT_BLOCKS or entry.block in FERMION_BLOCKS:
        return None
    value = entry.number(entry.label)
    if value == 0 or (entry.name in _SCALES and value >= _LEAST_SCALE):
        return None
    raise InputError(
        f"line {entry.line}: {entry.label} is {float(value):g}, and wsu2 has no such coupling; "
        "to go without it, remove it from the card or give --model sm"
    )

"""The operators in the cards of MadGraph's public models, which number them each in its own way."""

from collections.abc import Mapping, Sequence
from decimal import Decimal

from wsu2.errors import InputError
from wsu2.files.cards.slha import Entry
from wsu2.theory.coefficients import MOST_PLAUSIBLE
from wsu2.theory.operators import OPERATORS

# The dimension of each block's operators. Eboli's and aqgc's are in GeV^-4, and SMEFTsim's over Lambda^2.
_BLOCKS = {"anoinputs": 8, "aqgc": 8, "smeft": 6, "smeftcpv": 6}
_CUTOFF_BLOCK = "smeftcutoff"
_KEYS = {(operator.dimension, key.lower()): key for key, operator in OPERATORS.items()}
_TEV = Decimal(1000)
_LEAST_CUTOFF = 100  # GeV


def operator_key(entry: Entry) -> str | None:
    """The operator that the comment of an entry names, in a block of its model."""
    if entry.block not in _BLOCKS:
        return None
    if key := _KEYS.get((_BLOCKS[entry.block], entry.name)):
        return key
    if entry.number(entry.label) and not entry.name:
        raise InputError(
            f"line {entry.line}: {entry.label} has no name, and models number their operators differently; "
            "name it in its comment, as in '# FT0'"
        )
    return None


def coefficient(key: str, entry: Entry, card: Sequence[Entry]) -> Decimal:
    """In TeV^-4 or TeV^-2."""
    value = entry.number(key)
    if not value:
        return value
    if OPERATORS[key].dimension == 8:
        return value * _TEV**4
    return value * (_TEV / _cutoff(key, entry, card)) ** 2


def _cutoff(key: str, entry: Entry, card: Sequence[Entry]) -> Decimal:
    cutoffs = [each for each in card if each.block == _CUTOFF_BLOCK and each.codes == (1,)]
    if not cutoffs:
        raise InputError(
            f"line {entry.line}: {key} is divided by Lambda^2, but the card has no Lambda; "
            "add it in GeV, as entry 1 of 'Block SMEFTcutoff'"
        )
    for other in cutoffs[1:]:
        if not other.agrees_with(cutoffs[0]):
            raise InputError(
                f"line {other.line}: Lambda differs from that of line {cutoffs[0].line}; remove one"
            )
    scale = cutoffs[0].number("Lambda")
    if scale < _LEAST_CUTOFF:
        raise InputError(
            f"line {cutoffs[0].line}: Lambda is {float(scale):g} GeV, below the masses of the bosons; "
            "write 1000 for 1 TeV"
        )
    return scale


def operator_notes(coefficients: Mapping[str, Decimal], entries: Mapping[str, Entry]) -> list[str]:
    """For those of a card that are not 0."""
    notes = []
    for key, value in coefficients.items():
        operator = OPERATORS[key]
        if abs(value) > MOST_PLAUSIBLE[operator.dimension]:
            unit = "GeV^-4, where 1 TeV^-4 is 1e-12" if operator.dimension == 8 else "units of 1/Lambda^2"
            notes.append(
                f"the card's {key} comes to {float(value):g} {operator.unit}, which looks like a slip "
                f"of units: its block is in {unit}"
            )
        if entries[key].block != "anoinputs":
            continue
        if key in ("fT3", "fT4"):
            notes.append(
                f"{key} is taken from the card, but Eboli's model of 2020 has no vertices for it; "
                f"for events of that model, give --set {key}=0"
            )
        if key == "fM5" and "fS2" not in entries:
            notes.append(
                "fM5 is taken with its Hermitian conjugate, as in Eboli's model of 2020; "
                "an older model with no FS2 may mean half of that"
            )
    return notes

"""'Block wsu2', which holds every parameter with all its digits in the cards that wsu2 writes."""

from collections.abc import Iterator

from wsu2.errors import InputError
from wsu2.files.cards.slha import Entry
from wsu2.theory.model import Model, further_values
from wsu2.theory.operators import OPERATORS
from wsu2.theory.parameters import PARAMETERS, further_keys

OWN_BLOCK = "wsu2"
# Every such block has these.
OWN_ENTRIES = dict(enumerate(("mW", "mZ", "mH", "g", "kappa_V", "kappa_2V", "kappa_3", "kappa_4"), 1))
_WIDTH_ENTRIES = {9: "width_W", 10: "width_Z", 11: "width_H"}
_SCHEME_ENTRY = 12
_SCHEMES = ("auto", "none", "complex", "resonant", "overall")  # by their numbers, since a card holds no words
_FIRST_OPERATOR = 101  # from here on, the comment names the entry
_FIRST_FURTHER = 201
_NAMED_KEYS = {key.lower().replace("_", ""): key for key in (*OPERATORS, *further_keys(PARAMETERS))}


def own_block(model: Model) -> Iterator[str]:
    yield f"Block {OWN_BLOCK} # every parameter, with all its digits"
    for code, key in (OWN_ENTRIES | _WIDTH_ENTRIES).items():
        yield f"  {code} {getattr(model, key)} # {key}"
    legend = ", ".join(f"{number} {scheme}" for number, scheme in enumerate(_SCHEMES))
    yield f"  {_SCHEME_ENTRY} {_SCHEMES.index(model.widths)} # widths ({legend})"
    for code, (key, operator) in enumerate(OPERATORS.items(), _FIRST_OPERATOR):
        if key in model.operators:
            yield f"  {code} {getattr(model, key)} # {key} in {operator.unit}"
    if model.has_photon:
        for code, (key, value) in enumerate(further_values(model).items(), _FIRST_FURTHER):
            yield f"  {code} {value} # {key}"


def own_key(entry: Entry) -> str:
    code = entry.codes[0]
    keys = OWN_ENTRIES | _WIDTH_ENTRIES | {_SCHEME_ENTRY: "widths"}
    if code in keys:
        return keys[code]
    if code >= _FIRST_OPERATOR and entry.name in _NAMED_KEYS:
        return _NAMED_KEYS[entry.name]
    raise InputError(f"line {entry.line}: {entry.label} is unknown; is the card from a later version?")


def scheme_of(entry: Entry) -> str:
    number = entry.number("the scheme of widths")
    if number not in range(len(_SCHEMES)):
        raise InputError(
            f"line {entry.line}: {entry.label} is 0 to {len(_SCHEMES) - 1}, for {', '.join(_SCHEMES)}"
        )
    return _SCHEMES[int(number)]

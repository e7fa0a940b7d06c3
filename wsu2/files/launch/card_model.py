"""The model that `import model` names, as a name of wsu2's and changes to it."""

import os
import re
from collections.abc import Sequence
from typing import NamedTuple

from wsu2.errors import quoted
from wsu2.files.cards.script import Line
from wsu2.theory.parameters import RESTRICTIONS

DEFAULT = "sm-default"  # which MadGraph starts with
_STANDARD = re.compile(r"(?i)(?:loop_)?sm(?:-(\w+))?")
_OTHER_VERTICES = re.compile(r"(?i)heft|hc_|higgs_?characteri[sz]ation")
# Experiments name their own restrictions by joining those of MadGraph's.
_PARTS = {
    name.removeprefix("sm-"): {
        key: own.get(key, 0.0)
        for key in (*own, *RESTRICTIONS[DEFAULT])
        if own.get(key) != RESTRICTIONS[DEFAULT].get(key)
    }
    for name, own in RESTRICTIONS.items()
}
_UNRESTRICTED = _PARTS["ckm"] | _PARTS["lepton_masses"] | {"mc": 1.27}
_PART = re.compile("|".join(sorted(_PARTS, key=len, reverse=True)))


class ImportedModel(NamedTuple):
    """A model that wsu2 does not know by its name has none, and needs its param card."""

    name: str | None
    changes: dict[str, float]
    written: str = "sm"
    line: Line | None = None


def imported_model(steps: Sequence[Line]) -> ImportedModel:
    """The last one holds."""
    line = next((each for each in reversed(steps) if each.words[0].lower() == "import"), None)
    if line is None:
        return ImportedModel(DEFAULT, {})
    words = [word for word in line.words[2:] if not word.startswith("-")]
    if len(words) != 1:
        raise line.refusal("write one model, as in 'import model sm-no_b_mass'")
    written = os.path.basename(words[0].rstrip("/"))
    if _OTHER_VERTICES.match(written):
        raise line.refusal(f"the model {quoted(written)} has vertices that stand for loops, such as g g h")
    standard = _STANDARD.fullmatch(written)
    restriction = (standard[1] or "default").lower() if standard else ""
    if restriction == "full":
        return ImportedModel(DEFAULT, _UNRESTRICTED, written, line)
    if f"sm-{restriction}" in RESTRICTIONS:
        return ImportedModel(f"sm-{restriction}", {}, written, line)
    if not restriction or _PART.sub("", restriction).strip("_"):
        return ImportedModel(None, {}, written, line)
    changes = {key: value for part in _PART.findall(restriction) for key, value in _PARTS[part].items()}
    return ImportedModel(DEFAULT, changes, written, line)

"""MadGraph's reweight card: each `launch` with its `set` lines is a weight, or a scan of them."""

import itertools
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field

from wsu2 import limits
from wsu2.errors import InputError, located, quoted
from wsu2.files.cards import values
from wsu2.files.cards.param_card import read_card
from wsu2.files.cards.script import Line, commands, named_file, path_and_name, read_lines
from wsu2.files.cards.set_lines import Edit, ParamCard
from wsu2.theory.model import Model, changed
from wsu2.theory.parameters import AUTO, PARAMETERS
from wsu2.theory.variations import parse_variations

_OPTION = re.compile(r"""\s*+--(\w++)\s*+[=\s]\s*+("[^"]*+"|'[^']*+'|\S++)""")
_SCAN = re.compile(r"(?i)scan\s*+([0-9]*+)\s*+:\s*+(.*)")
_RANGE = re.compile(r"range\s*+\((.*)\)")
_NUMBERED_ID = re.compile("rwgt_([0-9]{1,9})")
_HARMLESS_CHANGES = (
    "mode",  # of events at leading order there is only one
    "rwgt_dir",
    "multicore",
    "keep_ordering",
    "use_eventid",
    "allow_missing_finalstate",
    "identical_particle_in_prod_and_decay",
    "soft_threshold",
)
_USUAL_CHANGES = {"output": ("default",), "systematics": ("false", "f", "off", "none")}
_REFUSED_CHANGES = {
    "model": "the model is that of the events, which has every operator and kappa; set those by their names",
    "process": "the weights are ratios for the events' own process, with one insertion of each operator",
    "boost": "it is Python, and nothing in a card is run; --frame names the frame of the helicities",
    "output": "the weights are added to one copy of the events",
    "systematics": "the scales and the densities are not varied for each weight",
}
_MASSES = tuple(key for key in PARAMETERS if key.startswith(("m", "ckm_")))
_FIXING_MW = ("GF", "alpha")


@dataclass
class _Launch:
    line: Line
    name: str
    edits: list[Line] = field(default_factory=list)


class ReweightCard:
    """`sums_helicities` is what `change helicity` says, and None where the card is silent."""

    def __init__(self, path: object) -> None:
        self.sums_helicities: bool | None = None
        self.notes: list[str] = []
        self._launches: list[_Launch] = []
        for line in commands(read_lines(path)):
            self._take(line)
        if not self._launches:
            raise InputError(
                f"{path_and_name(path)[1]}: this reweight card has no 'launch', so it asks for no weight"
            )

    def _take(self, line: Line) -> None:
        command = line.words[0].lower()
        if command == "launch":
            self._launches.append(_Launch(line, self._name_in(line)))
        elif command == "change":
            with located(line.place):
                self._change([word.lower() for word in line.words[1:] if word != "="])
        elif command == "set" or named_file(line):
            if not self._launches:
                raise line.refusal(f"{quoted(line.text)} belongs to no weight; put 'launch' before it")
            self._launches[-1].edits.append(line)
        elif line.text.lower() not in ("done", "0"):
            raise line.refusal(
                f"{quoted(line.text)} is no file, and no command of a reweight card: launch, set or change"
            )

    def _name_in(self, line: Line) -> str:
        text = line.text[len("launch") :]
        if rest := _OPTION.sub("", text).strip():
            raise line.refusal(f"{quoted(rest)} is no option of launch; write --rwgt_name=NAME")
        options = {key.lower(): values.word(value) for key, value in _OPTION.findall(text)}
        for key in sorted(options.keys() - {"rwgt_name", "rwgt_info"}):
            self.notes.append(
                f"{line.file}: launch has no option --{key}, so as in MadGraph it names nothing; "
                "write --rwgt_name"
            )
        return options.get("rwgt_name", "")

    def _change(self, words: list[str]) -> None:
        if len(words) < 2:
            raise InputError("change needs a name and a value, as in 'change helicity False'")
        name, value = words[0], " ".join(words[1:])
        if name == "helicity":
            sums = not values.truth(value)
            if self._launches and sums != bool(self.sums_helicities):
                raise InputError("all weights treat the helicities alike; split the card here")
            self.sums_helicities = sums
        elif name in _HARMLESS_CHANGES or value in _USUAL_CHANGES.get(name, ()):
            return
        elif name in _REFUSED_CHANGES:
            raise InputError(f"'change {name}' is not followed: {_REFUSED_CHANGES[name]}")
        else:
            raise InputError(f"{quoted(name)} is nothing that a reweight card can change")

    def variations(self, card: ParamCard, central: Model, taken: Iterable[str] = ()) -> list[str]:
        """As texts for `vary`. Weights without a name are numbered on from the ids that are `taken`."""
        numbers = [int(found[1]) for found in map(_NUMBERED_ID.fullmatch, taken) if found]
        unnamed = (f"rwgt_{number}" for number in itertools.count(1 + max(numbers, default=0)))
        texts: dict[str, str] = {}
        for launch in self._launches:
            edits = [edit for line in launch.edits for edit in _edits(card, line)]
            is_scan = any(_SCAN.match(edit.entry.text) for edit in edits)
            for step, own in enumerate(_scanned(edits)):
                name = f"{launch.name}_{step}" if launch.name and is_scan else launch.name or next(unnamed)
                changes = card.changes(own)
                with located(launch.line.place):
                    if name in texts:
                        raise InputError(f"{quoted(name)} names an earlier weight too; rename one")
                    if len(texts) == limits.VARIATIONS:
                        raise InputError(f"a run can have at most {limits.VARIATIONS:,} weights; split it")
                    texts[name] = f"{name}: {_changes_text(changes, central)}"
                    parse_variations(central, texts[name])
        self.notes += card.notes
        return list(texts.values())


def _edits(card: ParamCard, line: Line) -> list[Edit]:
    if line.words[0].lower() != "set":
        with located(line.place):
            entries = read_card(str(named_file(line))).entries
        return [Edit(each._replace(line=line.number), line) for each in entries if each.block != "qnumbers"]
    words = line.text.replace("=", " ").split()[1:]
    return card.edits(line, words[1:] if words and words[0].lower() == "param_card" else words)


def _changes_text(changes: dict[str, object], central: Model) -> str:
    """A card may set a mass to the value that it has, or set nothing, which gives the central model."""
    model = changed(central, changes)
    kept = {
        key: value
        for key, value in changes.items()
        if key not in (*_MASSES, *_FIXING_MW)
        or not _is_same(model, central, "g" if key in _FIXING_MW else key)
    }
    kept = kept or {"kappa_V": central.kappa_V}
    return " ".join(
        f"{key}={value if value == AUTO else values.plain(float(str(value)))}" for key, value in kept.items()
    )


def _is_same(model: Model, other: Model, key: str) -> bool:
    return math.isclose(getattr(model, key), getattr(other, key), rel_tol=1e-12)


def _scanned(edits: Sequence[Edit]) -> Iterator[list[Edit]]:
    """Scans with the same number go in step, and the others make a grid."""
    fixed = []
    groups: dict[object, list[list[Edit]]] = {}
    for edit in {(each.entry.block, each.entry.codes): each for each in edits}.values():
        scan = _SCAN.match(edit.entry.text)
        if not scan:
            fixed.append(edit)
            continue
        with located(edit.line.place):
            steps = [edit._replace(entry=edit.entry._replace(text=text)) for text in _steps(scan[2])]
        group = groups.setdefault(scan[1] or edit, [])
        if group and len(group[0]) != len(steps):
            raise edit.line.refusal(f"the lists of scan{scan[1]} go in step, but differ in their lengths")
        group.append(steps)
    for chosen in itertools.product(*(zip(*group, strict=True) for group in groups.values())):
        yield [*fixed, *itertools.chain(*chosen)]


def _steps(text: str) -> list[str]:
    """MadGraph would run the text as Python."""
    steps = []
    if (found := _RANGE.fullmatch(text)) and len(ends := values.integers(found[1])) <= 3 and ends[2:] != [0]:
        steps = [str(each) for each in range(*ends or [0])[: limits.VARIATIONS + 1]]
    elif re.fullmatch(r"[\[(][-+*/,.\s0-9eEdD]*[\])]", text):
        steps = [each for each in text[1:-1].split(",") if each.strip()]
    if not steps:
        raise InputError(
            f"{quoted(text)} is no list of numbers, and nothing in a card is run; write it as scan:[1, 2, 3]"
        )
    return steps

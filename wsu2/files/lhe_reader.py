"""Les Houches event files, line by line. Many are not well-formed XML, so no XML parser is used."""

import re
from array import array
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from wsu2.errors import InputError, located, quoted, warn
from wsu2.files.card import parse_card
from wsu2.files.models import Layer
from wsu2.files.sample import PhaseSpaceFile, Sample, samples_of
from wsu2.files.settings import Setting, Settings, layered, read_choice, read_model, read_process
from wsu2.kinematics.arrangement import arrangement
from wsu2.kinematics.store import PointStore
from wsu2.numerics.numerals import PLAIN_NUMBER, real_text
from wsu2.process import Process
from wsu2.theory.helicities import physical
from wsu2.theory.model import Model
from wsu2.theory.reaction import PDG_CODES

OWN_HELICITIES = ("event", "events", "file", "own")
_NAMES = {str(code): name for name, code in PDG_CODES.items()}
_TAG = re.compile(
    r"(?i)(<!--|-->|<!\[CDATA\[|\]\]>|</?(?:event|slha|LesHouchesEvents)(?![\w-])[^<>]{0,2000}+>)"
)
_PLAIN = re.compile(f"(?:{PLAIN_NUMBER}(?: |$))++")
_ENDS = {"<!--": "--", "<![cdata[": "]]"}
_CARD_LINES = 100_000
_HEADER_LINE = 2000  # characters that are looked at
_PARTICLE_FIELDS = 13
# The lines of a header that show a polarized sample.
_POLARIZED = re.compile(
    r"""(?ix) \s*+ (?:
        helicities: \ (?!sum|all) [-+0LTU]++ (?=,\ in\ the\ )                  # in <wsu2>
      | (?:generate|add\s++process) \s [^\#{]*+ \{ [^\#]*+                      # in MadEvent's process card
      | [-+]?+ [0.]*+ [1-9] [0-9.ed+-]*+ \s*+ = \s*+ polbeam[12]                # in its run card
    )"""
)


def is_lhe(start: str) -> bool:
    return re.search(r"(?im)(?:^|>)[ \t]{0,200}+<(?:LesHouchesEvents|event)[\s>]", start) is not None


def _blocks(lines: Iterable[str]) -> Iterator[tuple[str, int, list[tuple[int, str]]]]:
    """Each slha and event block: its tag, its first line, and its lines with their numbers.

    Each line of text outside them comes as a block with no tag.
    """
    tag = ""
    start = 0
    body = list[tuple[int, str]]()
    is_closed = True
    awaited = ""  # the end of the comment or the CDATA section that is open, and its first line
    since = 0
    for number, line in enumerate(lines, 1):
        for at, piece in enumerate(_TAG.split(line) if ">" in line or "<" in line else (line,)):
            word = re.sub(r"[\s>].*", "", piece.lower()) if at % 2 else ""
            if awaited and word == awaited:
                awaited = ""
            elif awaited or not word:
                if awaited == "--" or not piece.strip():
                    continue
                if not tag:
                    yield "", number, [(number, piece)]
                elif len(body) < _CARD_LINES:
                    body.append((number, piece))
                elif tag == "slha":
                    raise InputError(f"line {start}: this card has over {_CARD_LINES:,} lines; shorten it")
            elif word in _ENDS:
                awaited = _ENDS[word]
                since = number
            elif word in ("<event", "<slha"):
                if tag:
                    raise InputError(
                        f"line {start}: this <{tag}> is not closed before line {number}; is the file damaged?"
                    )
                tag = word[1:]
                start = number
                body = []
            elif word == f"</{tag}":
                yield tag, start, body
                tag = ""
            elif word == "</event":
                raise InputError(f"line {number}: this </event> closes no event; is the file damaged?")
            elif word.endswith("leshouchesevents"):
                is_closed = word.startswith("</")
    if awaited:
        raise InputError(
            f"line {since}: the file ends inside a comment or a CDATA section that starts here; "
            "close it, or is the file cut off?"
        )
    if tag:
        raise InputError(
            f"line {start}: the file ends inside this <{tag}>, so it is cut off; copy it again, "
            "or remove the rest"
        )
    if not is_closed:
        warn(
            "the Les Houches file ends without </LesHouchesEvents>, "
            "so it may be cut off after its last whole event"
        )


def _fields(text: str) -> list[str]:
    """Fortran takes commas between numbers, as well as spaces."""
    if "," not in text:
        return text.split()
    return re.split(r" ?, ?| ", " ".join(text.partition("#")[0].split()).removesuffix(",").rstrip())


def _particles(body: list[tuple[int, str]]) -> list[list[str]]:
    """The fields of the incoming and the outgoing particles. Resonances between them are left out."""
    rows = [(line, text) for line, text in body if not text.lstrip().startswith("#")]
    count = _fields(rows[0][1])[0] if rows else ""
    if not re.fullmatch("[0-9]{1,4}", count) or len(rows) <= int(count):
        raise InputError("an event starts with its number of particles, and has a line for each")
    legs = []
    for line, text in rows[1 : 1 + int(count)]:
        fields = _fields(text)
        if len(fields) < _PARTICLE_FIELDS:
            raise InputError(f"the particle of line {line} has {len(fields)} of the 13 fields")
        if "," in text.partition("#")[0] and (len(fields) > _PARTICLE_FIELDS or "" in fields):
            raise InputError(
                f"the commas of line {line} do not separate 13 numbers; write a decimal point, not a comma"
            )
        if fields[1].lstrip("+") in ("-1", "1"):
            legs.append(fields)
    for code in (fields[0] for fields in legs if fields[0].lstrip("+") not in _NAMES):
        raise InputError(
            f"the particle {quoted(code)} is no electroweak boson; only W, Z, H and photons can be legs"
        )
    return sorted(legs, key=lambda fields: fields[1] != "-1")


def _symbol(name: str, spin: str) -> str:
    symbol = {1: "+", -1: "-", 0: "L", 9: "U"}.get(float(real_text(spin)))  # type: ignore[call-overload]
    if symbol is None:
        raise InputError(f"the spin {quoted(spin)} of a {name} is no helicity; leave out --helicities event")
    return "0" if name == "H" else str(symbol)


@dataclass
class _Group:
    """The events of one process, in whatever order they list their legs."""

    process: Process
    store: PointStore
    numbers: "array[int]" = field(default_factory=lambda: array("q"))
    chosen: "array[int]" = field(default_factory=lambda: array("q"))
    spins: dict[str, int] = field(default_factory=dict)
    orders: dict[tuple[str, ...], list[int]] = field(default_factory=dict)

    def add(
        self, legs: list[list[str]], names: tuple[str, ...], number: int, line: int, own_helicities: bool
    ) -> None:
        if names not in self.orders:
            self.orders[names] = arrangement(
                self.process.reaction, names, [fields[1] == "-1" for fields in legs]
            )
        legs = [legs[at] for at in self.orders[names]]
        texts = [fields[at] for fields in legs for at in (9, 6, 7, 8)]
        joined = " ".join(texts)
        self.store.add(
            texts if len(joined) < 2000 and _PLAIN.fullmatch(joined) else list(map(real_text, texts)), line
        )
        self.numbers.append(number)
        if own_helicities:
            spins = "".join(map(_symbol, self.process.reaction.names, (fields[12] for fields in legs)))
            self.chosen.append(self.spins.setdefault(spins, len(self.spins)))

    def samples(self, name: str, settings: Settings) -> list[Sample]:
        process = self.process
        numbers = np.array(self.numbers, np.intp)
        points = self.store.points(
            lambda index: f"{name}: event {numbers[index]}: line {self.store.lines[index]}"
        )
        given = [
            Setting(physical(process.reaction, process.convention, each), "an event") for each in self.spins
        ]
        choices = [read_choice(process, settings | {"helicities": each}) for each in given]
        found = samples_of(
            points, choices or [read_choice(process, settings)], np.array(self.chosen, np.intp), 0
        )
        return [replace(sample, numbers=numbers[sample.numbers]) for sample in found]


def _model(card: list[tuple[int, str]] | None, options: Settings) -> tuple[Model, list[str]]:
    given = options["model"].value if "model" in options else []
    if any(isinstance(layer, Model) or layer.card or "name" in layer.inputs for layer in given):
        model, notes = read_model(options)
        return model, notes + ["the given model replaces the file's <slha> card"] * (card is not None)
    if card is None:
        model, notes = read_model(layered({"model": Setting([Layer({"name": "sm"})], "")}, options))
        return model, [*notes, "this file has no <slha> card, so the model is sm with its stock parameters"]
    with located("its <slha> card"):
        layer = Layer({}, parse_card(card))
    return read_model(layered({"model": Setting([layer], "its <slha> card")}, options))


@dataclass
class _Header:
    """Looks through the text around the events for a sign that the sample is polarized."""

    polarization: str = ""
    unfinished: str = ""  # MadGraph wraps a long command with a backslash

    def add(self, text: str) -> None:
        text = self.unfinished + text[:_HEADER_LINE]
        self.unfinished = text[:-1][:_HEADER_LINE] if text.endswith("\\") else ""
        if not self.unfinished and (match := _POLARIZED.match(text)):
            self.polarization = self.polarization or " ".join(match[0].split())


def read_lhe(lines: Iterable[str], name: str, options: Settings) -> PhaseSpaceFile:
    asked = options.get("helicities", Setting("", "")).value
    own_helicities = "".join(map(str, asked)).strip().lower() in OWN_HELICITIES
    settings = {"convention": Setting("helas", "")} | options
    groups: dict[object, _Group] = {}
    card = None
    model = None
    notes = list[str]()
    number = 0
    header = _Header()
    for tag, line, body in _blocks(lines):
        if not tag:
            header.add(body[0][1])
            continue
        if tag == "slha":
            if (model or card) and body and [text for _, text in body] != [text for _, text in card or ()]:
                raise InputError(f"line {line}: a second card differs from the first; split the file here")
            card = body or card
            continue
        if model is None:
            model, notes = _model(card, options)
        number += 1
        try:
            legs = _particles(body)
            names = tuple(_NAMES[fields[0].lstrip("+")] for fields in legs)
            incoming = sum(fields[1] == "-1" for fields in legs)
            key = tuple(sorted(names[:incoming])), tuple(sorted(names[incoming:]))
            if key not in groups:
                text = " ".join([*names[:incoming], "->", *names[incoming:]])
                process = read_process({"process": Setting(text, "its particles")} | settings, model)
                groups[key] = _Group(process, PointStore(process.reaction.size))
            groups[key].add(legs, names, number, line, own_helicities)
        except InputError as error:
            raise InputError(f"event {number}: line {line}: {error}") from None
    if not groups:
        raise InputError("this Les Houches file holds no event")
    if len(groups) > 1:
        notes.append(f"this file holds {len(groups)} processes, and each result names its own")
    samples = tuple(sample for group in groups.values() for sample in group.samples(name, settings))
    if header.polarization and not own_helicities and any("sum" in each.helicities for each in samples):
        notes.append(
            f"this sample is polarized (its header has {quoted(header.polarization)}), but helicities are "
            "summed here, which gives wrong ratios for reweighting; give --helicities event --frame cm"
        )
    return PhaseSpaceFile(samples, tuple(notes))

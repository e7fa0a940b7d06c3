"""The points of a Les Houches event file."""

import re
from array import array
from collections.abc import Iterable
from dataclasses import dataclass, field, replace

import numpy as np

from wsu2.errors import InputError, quoted
from wsu2.files.lhe_header import Header
from wsu2.files.lhe_sections import sections
from wsu2.files.sample import PhaseSpaceFile, Sample, samples_of
from wsu2.files.settings import Setting, Settings, read_choice, read_process
from wsu2.kinematics.arrangement import arrangement
from wsu2.kinematics.store import PointStore
from wsu2.numerics.numerals import PLAIN_NUMBER, real_text
from wsu2.process import Process
from wsu2.theory.helicities import physical
from wsu2.theory.reaction import PDG_CODES

OWN_HELICITIES = ("event", "events", "file", "own")
_NAMES = {str(code): name for name, code in PDG_CODES.items()}
_PLAIN = re.compile(f"(?:{PLAIN_NUMBER}(?: |$))++")
_PARTICLE_FIELDS = 13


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


def read_lhe(lines: Iterable[str], name: str, options: Settings) -> PhaseSpaceFile:
    asked = options.get("helicities", Setting("", "")).value
    own_helicities = "".join(map(str, asked)).strip().lower() in OWN_HELICITIES
    settings = {"convention": Setting("helas", "")} | options
    groups: dict[object, _Group] = {}
    model = None
    notes: list[str] = []
    number = 0
    header = Header()
    for section in sections(lines):
        if section.kind != "event":
            header.add(section)
            continue
        if model is None:
            model, notes = header.model(options)
        line = section.start.line
        number += 1
        try:
            legs = _particles(section.lines)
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

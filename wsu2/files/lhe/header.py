"""What the header of a Les Houches file says of its model, and of how its events were made."""

import html
import math
import re
from dataclasses import dataclass, field

from wsu2.errors import InputError, located, quoted
from wsu2.files.cards.param_card import parse_card
from wsu2.files.lhe.sections import Section
from wsu2.files.models import Layer
from wsu2.files.points.settings import Setting, Settings, layered, read_model
from wsu2.numerics.numerals import spelled_number
from wsu2.theory.diagrams.filters import MASS_WINDOW
from wsu2.theory.diagrams.orders import split_orders
from wsu2.theory.model import Model
from wsu2.theory.reaction import Reaction

_LONGEST_LINE = 2000  # characters that are looked at
_MOST_COMMANDS = 1000
_POLBEAM = re.compile(r"(?i)\s*+([^\s=]++)\s*+=\s*+polbeam([12])\b")  # in MadEvent's run card
# The lines of <wsu2>.
_OWN_PROCESS = re.compile(r"\s*+process: (.*)")
_OWN_FRAME = re.compile(r"\s*+frame: (\S++)\s*+$")
_OWN_ORDERS = re.compile(r"\s*+orders: (.*)")
_OWN_NUMBER = re.compile(r"\s*+number: ([0-9]++)\s*+$")
_OWN_HELICITIES = re.compile(r"\s*+helicities: ([-+0LTU]++), in the (\w++)")
_MASS_WINDOW = re.compile(r"(?i)\s*+(?:mass window: (\S++) widths|([^\s=]++)\s*+=\s*+bwcutoff\b)")
_OWN_POLARIZATION = re.compile(r"\s*+polarization:\s++(\S++)\s++(\S++)\s*+$")
_COMMAND = re.compile(r"(?i)\s*+(generate|add\s++process)\s([^#]*+)")
_MULTIPLE = re.compile(r"(?i)(?<![^\s>])([2-9])([a-z][^\s>]*+)")
_IMPORT = re.compile(r"(?i)\s*+import\s++model\s++(\S++)")
_FRAME = re.compile(r"(?i)\s*+([][0-9, ]++)=\s*+me_frame\b")
_WEIGHT_ID = re.compile(
    r"""<(?:(?:weight|wgt)\s[^<>]{0,500}?\bid|weightinfo\s++name)\s*+=\s*+("[^"]*+"|'[^']*+'|\w++)"""
)
_BEAM_FIELDS = 10  # of the first line of <init>
_WEIGHT_STRATEGY = 8  # the place of IDWTUP among them
_MEAN_WEIGHT = 4
_LEPTONS = range(11, 17)  # PDG codes
BEAMS = (1, 2)


def weight_ids(text: str) -> list[str]:
    """Those that this text declares or uses."""
    return [html.unescape(found.strip("\"'")).strip() for found in set(_WEIGHT_ID.findall(text))]


def written_legs(command: str) -> tuple[list[str], list[str]]:
    """The words for the incoming and the outgoing legs of a process without decays, with 2z as z z."""
    text = re.split(r"[/$@\[]", split_orders(command)[0])[0]
    sides = _MULTIPLE.sub(lambda legs: " ".join([legs[2]] * int(legs[1])), text).split(">")
    return sides[0].split(), sides[-1].split()


@dataclass
class OwnProcess:
    """What <wsu2> says of one process. Only those of a sum have a number."""

    text: str
    orders: str = ""
    helicities: str = ""  # empty if all are summed
    convention: str = ""
    number: str = ""


@dataclass
class Header:
    """Takes each section that is no event."""

    card: list[tuple[int, str]] | None = None
    beam_polarizations: list[float] = field(default_factory=lambda: [0.0, 0.0])  # from -1 to 1
    own_processes: list[OwnProcess] = field(default_factory=list)
    own_frame: str = "cm"  # of the helicities
    commands: list[str] = field(default_factory=list)  # MadGraph's, each after its 'generate'
    model_name: str = ""  # the one that MadGraph imported
    frame_legs: tuple[int, ...] = BEAMS  # from 1; helicities are those of the rest frame of their sum
    mass_window: float = MASS_WINDOW  # in widths
    has_madspin: bool = False
    weight_ids: set[str] = field(default_factory=set)
    cross_section_pb: float | None = None  # the sum over the processes of <init>
    has_placeholder: bool = False  # whether <init> has a mere stand-in for a cross section
    beam_codes: tuple[int, ...] = (0, 0)
    weights_are_pb: bool = False  # whether <init> says that the weights average to the cross section
    is_in_use: bool = False  # whether events have taken their model from it
    _init_lines: int | None = None  # how many have been read
    _unfinished: str = ""  # MadGraph wraps a long command with a backslash
    _polarization_line: str = ""

    @property
    def polarization(self) -> str:
        """The words that show a polarized sample, if it is one."""
        with_braces = [f"generate {command}" for command in self.commands if "{" in command]
        return with_braces[0] if with_braces else self._polarization_line

    @property
    def has_several_processes(self) -> bool:
        return len(self.commands or self.own_processes) > 1

    @property
    def has_orders_of_operators(self) -> bool:
        """Whether a process asks for other terms than those of NP<=1."""
        texts = [*self.commands, *(each.orders for each in self.own_processes)]
        orders = {str(order) for text in texts for order in split_orders(text)[1] if order.coupling == "NP"}
        return bool(orders - {"NP=1", "NP<=1"})

    def radiated_bosons(self, reaction: Reaction) -> int:
        """How many of its incoming legs are W or Z that a lepton beam has given."""
        if not any(abs(code) in _LEPTONS for code in self.beam_codes):
            return 0
        partons = [
            each for each in reaction.particles[: reaction.incoming] if each.pdg not in self.beam_codes
        ]
        return sum("L" in each.helicities for each in partons)

    def own_processes_of(self, number: str) -> list[OwnProcess]:
        """Those that an event with this number may be of."""
        return [each for each in self.own_processes if each.number == number] or self.own_processes

    def numbers_of(self, text: str) -> list[str]:
        """Those that the events of one of its processes have. An empty one stands for any."""
        own = [each.number for each in self.own_processes if each.text == text]
        return own or re.findall(r"@\s*+([0-9]++)", text) or [""]

    def texts_of(self, number: str = "") -> list[str]:
        """The same for MadGraph's commands or wsu2's processes. A command without @ may have any number."""
        if not self.commands:
            return [each.text for each in self.own_processes_of(number)]
        numbers = [re.findall(r"@\s*+([0-9]++)", each) for each in self.commands]
        if [number] not in numbers:
            return self.commands
        return [each for each, own in zip(self.commands, numbers, strict=True) if own in ([], [number])]

    def add(self, section: Section) -> None:
        if section.kind == "slha":
            self._add_card(section)
        elif section.kind == "<init" and self._init_lines is None:
            self._init_lines = 0
        elif section.kind == "text":
            self._add_text(section.lines[0][1].rstrip("\r\n"))

    def _add_card(self, section: Section) -> None:
        if not section.lines:
            return
        is_same = [text for _, text in section.lines] == [text for _, text in self.card or ()]
        if (self.is_in_use or self.card) and not is_same:
            raise InputError(
                f"line {section.start.line}: a second card differs from the first; split the file here"
            )
        self.card = section.lines

    def _add_text(self, text: str) -> None:
        self.weight_ids.update(weight_ids(text))
        if self._init_lines is not None and not self.is_in_use:
            self._add_init_line(text)
        text = self._unfinished + text[:_LONGEST_LINE]
        self._unfinished = text[:-1][:_LONGEST_LINE] if text.endswith("\\") else ""
        if self._unfinished:
            return
        self._add_own_line(text)
        self._add_polarization(text)
        if match := _COMMAND.match(text):
            if match[1].lower() == "generate" and not self.is_in_use:  # it discards those before it
                self.commands.clear()
            if len(self.commands) < _MOST_COMMANDS:
                self.commands.append(" ".join(html.unescape(match[2]).split()))
        if match := _IMPORT.match(text):
            self.model_name = match[1]
        if (match := _MASS_WINDOW.match(text)) and (number := spelled_number(match[1] or match[2])):
            self.mass_window = abs(float(str(number)))
        if match := _FRAME.match(text):
            self.frame_legs = (
                tuple(sorted({int(leg[:4]) for leg in re.findall("[0-9]++", match[1])})) or BEAMS
            )
        if text.lstrip().lower().startswith("<madspin"):
            self.has_madspin = True

    def _add_own_line(self, text: str) -> None:
        if (match := _OWN_PROCESS.match(text)) and len(self.own_processes) < _MOST_COMMANDS:
            self.own_processes.append(OwnProcess(html.unescape(match[1])))
        if not self.own_processes:
            return
        process = self.own_processes[-1]
        if match := _OWN_FRAME.match(text):
            self.own_frame = match[1]
        elif match := _OWN_ORDERS.match(text):
            process.orders = html.unescape(match[1])
        elif match := _OWN_NUMBER.match(text):
            process.number = match[1]
        elif match := _OWN_HELICITIES.match(text):
            process.helicities, process.convention = match.groups()

    def _add_polarization(self, text: str) -> None:
        if match := _OWN_HELICITIES.match(text):
            self._polarization_line = f"helicities: {match[1]}"
        elif match := _OWN_POLARIZATION.match(text):
            for beam, word in enumerate(match.groups()):
                self._polarize(beam, word, text, whole=1)
        elif match := _POLBEAM.match(text):
            self._polarize(int(match[2]) - 1, match[1], match[0], whole=100)

    def _polarize(self, beam: int, word: str, line: str, *, whole: int) -> None:
        degree = float(str(spelled_number(word) or "nan")) / whole
        if not abs(degree) <= 1:
            raise InputError(
                f"{quoted(line.strip())} in its header is no polarization from -{whole} to {whole}"
            )
        self.beam_polarizations[beam] = degree
        if degree:
            self._polarization_line = self._polarization_line or " ".join(line.split())

    def _add_init_line(self, text: str) -> None:
        """The first is the beams', and each process has one of four numbers."""
        assert self._init_lines is not None
        self._init_lines += 1
        numbers = [spelled_number(word) for word in text[:_LONGEST_LINE].replace(",", " ").split()]
        if not all(numbers):
            return
        values = [float(str(number)) for number in numbers]
        if self._init_lines == 1 and len(values) == _BEAM_FIELDS and all(map(math.isfinite, values)):
            self.beam_codes = (int(values[0]), int(values[1]))
            self.weights_are_pb = abs(values[_WEIGHT_STRATEGY]) == _MEAN_WEIGHT
        elif self._init_lines > 1 and len(values) == 4:
            cross_section, error = values[:2]
            self.cross_section_pb = (self.cross_section_pb or 0.0) + cross_section
            # Sherpa writes 1 +- 1 before it knows the cross section, and POWHEG -1 +- -1.
            self.has_placeholder |= abs(cross_section) == abs(error) == 1

    def model(self, options: Settings, reaction: Reaction) -> tuple[Model, list[str]]:
        """That of the card, as the options change it, and notes on it."""
        self.is_in_use = True
        given = options["model"].value if "model" in options else []
        if any(isinstance(layer, Model) or layer.names_a_model for layer in given):
            model, notes = read_model(options, reaction)
            if self.card:
                notes.append("the given model replaces the file's <slha> card")
            return model, notes
        if self.card is None:
            model, notes = read_model(
                layered({"model": Setting([Layer({"name": "sm"})], "")}, options), reaction
            )
            return model, [
                *notes,
                "this file has no <slha> card, so the model is sm with its stock parameters",
            ]
        with located("its <slha> card"):
            layer = Layer({}, parse_card(self.card))
        return read_model(layered({"model": Setting([layer], "its <slha> card")}, options), reaction)

"""The points of a Les Houches event file.

The reader does not use the pylhe library. Its import alone takes 0.4 s, and it needs well-formed XML,
which many event files are not.
"""

from array import array
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import TypeAlias

import numpy as np

from wsu2.engine.chains.evaluation import is_below_threshold
from wsu2.errors import InputError, located, quoted, warn
from wsu2.files.lhe.chains import ChainFinder, ordinary_filters
from wsu2.files.lhe.event import HEAVY_FERMION, MASS_ON_HIGGS_PEAK, SPIN, Event, parse_event, settings_for
from wsu2.files.lhe.gauge_orders import orders_in_file
from wsu2.files.lhe.header import BEAMS, Header
from wsu2.files.lhe.plain_events import PlainEvents
from wsu2.files.lhe.plain_samples import Kind, PlainBlock, plain_samples
from wsu2.files.lhe.sections import Section, sections
from wsu2.files.points.settings import Setting, Settings, read_choice, read_file_process
from wsu2.files.sample import Choice, PhaseSpaceFile, Sample, samples_of
from wsu2.kinematics.arrangement import arrangement
from wsu2.kinematics.checks import require_physical
from wsu2.kinematics.frames import in_frame_of
from wsu2.kinematics.light_masses import fitted_model, light_keys
from wsu2.kinematics.store import PointStore
from wsu2.methods.base import in_model, with_setup
from wsu2.process import Process
from wsu2.theory.chains.chain import Chain, production_of
from wsu2.theory.chains.frames import parse_frame
from wsu2.theory.chains.windows import with_mass_window
from wsu2.theory.diagrams.orders import CouplingOrder
from wsu2.theory.diagrams.selection import has_strong_coupling
from wsu2.theory.helicities import physical
from wsu2.theory.model import Model, changed
from wsu2.theory.reaction import parse_reaction

OWN_HELICITIES = ("event", "events", "file", "own")
_KEPT_KINDS = 1 << 15

_Key: TypeAlias = tuple[tuple[str, ...], ...]


def asks_for_own_helicities(options: Settings) -> bool:
    asked = options.get("helicities", Setting("", "")).value
    return "".join(map(str, asked)).strip().lower() in OWN_HELICITIES


def _gives_alpha_s(options: Settings) -> bool:
    layers = options["model"].value if "model" in options else []
    return any("alpha_s" in layer.inputs for layer in layers if not isinstance(layer, Model))


@dataclass
class _Group:
    """Events of one process, in whatever order they list their legs."""

    process: Process
    store: PointStore
    numbers: "array[int]" = field(default_factory=lambda: array("q"))
    choices: dict[tuple[tuple[str, ...], str], int] = field(default_factory=dict)  # helicities and frame
    chosen: "array[int]" = field(default_factory=lambda: array("q"))
    alpha_s: "array[float]" = field(default_factory=lambda: array("d"))  # empty unless the events' own count

    def add(self, components: list[str], choice: Choice, number: int, line: int) -> None:
        self.store.add(components, line)
        self.numbers.append(number)
        self.chosen.append(self.choices.setdefault(choice[1:], len(self.choices)))

    def samples(self, name: str) -> list[Sample]:
        numbers = np.array(self.numbers, np.intp)
        points = self.store.points(
            lambda index: f"{name}event {numbers[index]}: line {self.store.lines[index]}"
        )
        choices = [Choice(self.process, *choice) for choice in self.choices]
        found = samples_of(points, choices, np.array(self.chosen, np.intp), first=0)
        if self.alpha_s:
            found = [replace(sample, alpha_s=np.array(self.alpha_s)[sample.numbers]) for sample in found]
        return [replace(sample, numbers=numbers[sample.numbers]) for sample in found]


class EventReader:
    """Takes the events of a file, and hands them out as samples, at the end or as it goes.

    With `own_helicities` each event has those of its spins. A leg whose spin is no helicity is refused or,
    with `sums_unknown`, has all the event's helicities summed. `orders` are added to the header's.
    """

    def __init__(
        self,
        header: Header,
        options: Settings,
        *,
        own_helicities: bool,
        sums_unknown: bool = False,
        orders: Sequence[CouplingOrder] = (),
    ) -> None:
        self.header = header
        self.count = 0
        self.with_helicities = 0  # the events that have any of their own
        self.model: Model | None = None
        self.processes: dict[_Key, Process] = {}
        self.has_gluons = False  # whether the process of the latest event does
        self._added = orders
        self._numbered: dict[tuple[_Key, str], Process] = {}
        self._with_gluons: dict[int, bool] = {}
        self._takes_alpha_s = not _gives_alpha_s(options)
        self._has_own_alpha_s = False
        self.own_helicities = own_helicities
        self._sums_unknown = sums_unknown
        self._options = options
        self._settings = {"convention": Setting("helas", "")} | options
        self._model_notes: list[str] = []
        self.dropped_masses: dict[str, float] = {}  # which the events give their legs, and the model does not
        self.below_threshold = 0  # the events of chains that have no projection onto the mass shells
        self._chains: dict[str, ChainFinder] = {}  # by the number of the process
        self._masses_matter = False
        self._has_remnants = False
        self._groups: dict[int, _Group] = {}
        self._orders: dict[tuple[tuple[str, ...], int, str], tuple[Process, list[int]]] = {}
        self._choices: dict[tuple[int, str, str | None], Choice] = {}
        self._kinds: list[Kind] = []  # of plain events
        self._kind_places: dict[bytes, int] = {}
        self._blocks: list[PlainBlock] = []

    def add(self, section: Section) -> Event:
        event, kind = self._read(section, self.count + 1)
        self.count += 1
        self.with_helicities += kind.has_helicities
        process = kind.choice.process
        if id(process) not in self._groups:
            self._groups[id(process)] = _Group(process, PointStore(process.reaction.size))
        group = self._groups[id(process)]
        with located(f"event {self.count}: line {section.start.line}"):
            components = event.components(kind.particles)
            if kind.frame_legs:
                momenta = np.array(components, float).reshape(-1, 4)
                boosted = in_frame_of(momenta, event.incoming, kind.frame_legs)
                components = list(map(repr, boosted.ravel().tolist()))
            if kind.has_own_alpha_s:
                own = event.alpha_s
                self._has_own_alpha_s |= own is not None
                group.alpha_s.append(own or float(process.model.alpha_s))
            group.add(components, kind.choice, self.count, section.start.line)
        return event

    def learn_kinds(
        self, events: PlainEvents, first_line: int, check: Callable[[Event, Section, int], None]
    ) -> None:
        """Read the first event of each new kind, and let `check` see it with its number."""
        for index, kind in enumerate(events.kinds):
            if kind not in self._kind_places:
                section = events.section(index, first_line)
                event, found = self._read(section, self.count + 1 + index)
                check(event, section, self.count + 1 + index)
                self._kind_places[kind] = len(self._kinds)
                self._kinds.append(found)

    def add_plain(self, events: PlainEvents, first_line: int) -> None:
        """Their kinds have been learned."""
        places = [self._kind_places[kind] for kind in events.kinds]
        self._blocks.append(PlainBlock(events, self.count + 1, first_line, places))
        self.count += len(events)
        kinds = [self._kinds[place] for place in places]
        self.with_helicities += sum([kind.has_helicities for kind in kinds])
        self._has_own_alpha_s |= bool((events.alpha_s[[kind.has_own_alpha_s for kind in kinds]] > 0).any())

    def _read(self, section: Section, number: int) -> tuple[Event, Kind]:
        place = f"event {number}: line {section.start.line}"
        with located(place):
            event = parse_event(section)
        if self.model is None:
            with located(place):
                reaction = parse_reaction(_process_text(event))
            self.model, self._model_notes = self.header.model(self._options, reaction)
        with located(place):
            return event, self._kind_of(event)

    def _kind_of(self, event: Event) -> Kind:
        process, order = self._process_and_order(event)
        if masses := event.masses_beyond(process.model):
            self.dropped_masses |= masses
            least = MASS_ON_HIGGS_PEAK if event.has_higgs_resonance() else HEAVY_FERMION
            self._masses_matter |= max(masses.values()) >= least
        self._has_remnants = self._has_remnants or event.has_remnants
        helicities = self._helicities(event)
        frame = None
        frame_legs = []
        if isinstance(process.reaction, Chain):
            frame = self._frame_of_chain(event, order)
        elif helicities and self._has_own_frame:
            frame_legs = [order.index(leg) for leg in self._frame_legs(event)]
        self.has_gluons = self._with_gluons[id(process)]
        return Kind(
            self._choice(process, "".join(helicities[leg] for leg in order) if helicities else "", frame),
            tuple([event.places[leg] for leg in order]),
            tuple(frame_legs),
            has_helicities=bool(helicities.strip("U0")),
            has_own_alpha_s=self.has_gluons and self._takes_alpha_s,
        )

    def _process_and_order(self, event: Event) -> tuple[Process, list[int]]:
        """The process, and for each of its legs the event's."""
        assert self.model is not None
        number = event.process_number if self.header.has_several_processes else ""
        if number not in self._chains:
            asked = self._options.get("process", Setting(None, "")).value
            self._chains[number] = ChainFinder(self.header, asked, self.model, number)
        if chain := self._chains[number].of(event):
            key: _Key = ((chain.text,),)
            process = self._process(key, Setting(chain.text, "its decay chain"), event, number)
            if process.reaction.names != tuple(event.names[leg] for leg in chain.legs):
                raise InputError("of two equal particles only one decays, which no decay chain describes")
            return process, chain.legs
        listed = event.names, event.incoming, number
        if listed not in self._orders:
            sides = event.names[: event.incoming], event.names[event.incoming :]
            filters = ordinary_filters(self.header, number)
            key = (*(tuple(sorted(side)) for side in sides), filters)
            process = self._process(key, Setting(filters.process(*sides), "its particles"), event, number)
            is_incoming = [leg < event.incoming for leg in range(len(event.names))]
            self._orders[listed] = process, arrangement(process.reaction, event.names, is_incoming)
        return self._orders[listed]

    def _process(self, key: _Key, text: Setting, event: Event, number: str) -> Process:
        """With the file's orders, unless the user has written the process. Equal ones are made once."""
        if (key, number) not in self._numbered:
            model = self._fitted_model(event)
            is_written = "process" in self._settings and text.place != "its decay chain"
            settings = self._settings if is_written else self._settings | {"process": text}
            process = read_file_process(settings, model)
            orders = "" if is_written else orders_in_file(self.header, self._added, process.setup, number)
            if orders and not production_of(process.reaction).orders:
                production, comma, decays = text.value.partition(",")
                ordered = Setting(f"{production} {orders}{comma}{decays}", "the orders of its process")
                process = read_file_process(settings | {"process": ordered}, model)
            reaction = with_mass_window(process.reaction, self.header.mass_window)
            if reaction != process.reaction:
                process = with_setup(process, replace(process.setup, reaction=reaction))
            process = self.processes.setdefault((*key, (orders,)), process)
            self._numbered[key, number] = process
            self._with_gluons[id(process)] = has_strong_coupling(process.setup)
        return self._numbered[key, number]

    def _fitted_model(self, event: Event) -> Model:
        """The first event with a light fermion decides whether that has the card's mass."""
        assert self.model is not None
        reaction = parse_reaction(_process_text(event))
        if light_keys(reaction, self.model):
            momenta = np.array(event.components(event.places), float).reshape(1, -1, 4)
            self.model, notes = fitted_model(reaction, self.model, momenta)
            self._model_notes += notes
        return self.model

    def _helicities(self, event: Event) -> str:
        """Empty where the options choose them."""
        if not self.own_helicities:
            return ""
        symbols = event.helicities()
        if "?" in symbols and not self._sums_unknown:
            leg = symbols.index("?")
            raise InputError(
                f"the spin {quoted(event.legs[leg][SPIN])} of a {event.names[leg]} is no helicity; "
                "leave out --helicities event"
            )
        if "?" in symbols:
            return "".join(symbol if symbol == "0" else "U" for symbol in symbols)
        return symbols

    @property
    def _has_own_frame(self) -> bool:
        return "frame" not in self._options and (
            self.header.frame_legs != BEAMS or self.header.own_frame != "cm"
        )

    def _frame_legs(self, event: Event) -> list[int]:
        """Those of the event that are at rest in the header's frame. There are none in the collider's."""
        if self.header.own_frame != "cm":
            frame = parse_frame(parse_reaction(_process_text(event)), self.header.own_frame, ("lab",))
            return [] if isinstance(frame, str) else list(frame)
        legs = [leg - 1 for leg in self.header.frame_legs]
        if min(legs) < 0 or max(legs) >= len(event.names):
            raise InputError(
                f"the header's me_frame names a leg that this event of {len(event.names)} legs lacks; "
                "mend it, or give --frame"
            )
        return legs

    def _frame_of_chain(self, event: Event, order: list[int]) -> str | None:
        """Braces need the header's frame even where helicities are summed. None leaves it to the options."""
        if "frame" in self._options:
            return None
        if self.header.own_frame == "lab":
            return "file"
        if self.header.frame_legs == BEAMS:
            return self.header.own_frame
        return ",".join(str(order.index(leg) + 1) for leg in self._frame_legs(event))

    def _choice(self, process: Process, helicities: str, frame: str | None) -> Choice:
        key = id(process), helicities, frame
        if key not in self._choices:
            settings = dict(self._settings)
            if frame:
                settings["frame"] = Setting(frame, "the frame of its header")
            if helicities:
                symbols = physical(process.reaction, process.convention, helicities)
                settings["helicities"] = Setting(symbols, "its spins")
                settings.setdefault("frame", Setting("file" if self._has_own_frame else "cm", ""))
            elif self.own_helicities:
                settings.pop("helicities", None)
            self._choices[key] = read_choice(process, settings)
        return self._choices[key]

    def take_samples(self, name: str = "") -> list[Sample]:
        """Those of the events since the last call. `name` starts the place of each point."""
        groups = self._groups
        self._groups = {}
        samples = [sample for group in groups.values() for sample in group.samples(name)]
        if self._blocks:
            samples += plain_samples(self._blocks, self._kinds, name)
            self._blocks = []
        if len(self._kinds) > _KEPT_KINDS:
            self._kinds = []
            self._kind_places = {}
        for sample in samples:
            self.below_threshold += int(is_below_threshold(sample.process.setup, sample.points.momenta).sum())
        return samples

    @property
    def has_chains(self) -> bool:
        return any(isinstance(process.reaction, Chain) for process in self.processes.values())

    def notes(self) -> list[str]:
        if not self.count:
            raise InputError("this Les Houches file holds no event")
        notes = list(self._model_notes)
        if self._has_own_alpha_s:
            notes.append("alpha_s is each event's own AQCDUP; --set alpha_s=NUMBER gives all events one")
        if self._has_remnants:
            notes.append("particles that left a beam before the collision, such as its photons, are no legs")
        if self.dropped_masses:
            notes.append(
                f"this file gives {', '.join(self.dropped_masses)} a mass that the model lacks, so the "
                "momenta were moved to make them massless; to keep it, give "
                f"{settings_for(self.dropped_masses)}"
            )
        if self._masses_matter:
            warn(
                f"dropping the mass of {', '.join(self.dropped_masses)} can move an event off a narrow peak, "
                "and leaves out the Higgs coupling and the flips of helicity that come with it; |M|^2 and "
                "weights of events on a Higgs peak can then be wrong by large factors"
            )
        if self.has_chains:
            notes.append("these events have decay chains, whose |M|^2 is taken in the pole approximation")
        elif self.with_helicities and self._has_own_frame and self.header.own_frame != "cm":
            notes.append(f"the helicities are those of the frame {self.header.own_frame}, as the header says")
        elif self.with_helicities and self._has_own_frame:
            notes.append(
                f"the helicities are those of the rest frame of the legs {self.header.frame_legs}, as the "
                "header's me_frame says, so the momenta were boosted to it"
            )
        return notes


def below_threshold_text(count: int) -> str:
    events = "1 event lies" if count == 1 else f"{count:,} events lie"
    return f"{events} below the threshold of the production with its resonances on shell"


def _process_text(event: Event) -> str:
    return " ".join([*event.names[: event.incoming], "->", *event.names[event.incoming :]])


def _by_alpha_s(sample: Sample) -> Iterator[Sample]:
    """The events of each alpha_s, in a model that has it."""
    if sample.alpha_s is None:
        yield sample
        return
    process = sample.process
    require_physical(process.reaction, process.model, sample.points)  # at once, so that a warning comes once
    order = np.argsort(sample.alpha_s, kind="stable")
    for rows in np.split(order, np.flatnonzero(np.diff(sample.alpha_s[order])) + 1):
        model = changed(process.model, {"alpha_s": float(sample.alpha_s[rows[0]])})
        yield Sample(
            in_model(process, model),
            sample.symbols,
            sample.frame,
            sample.points.take(rows),
            sample.numbers[rows],
        )


def read_lhe(lines: Iterable[str], name: str, options: Settings) -> PhaseSpaceFile:
    header = Header()
    own_helicities = asks_for_own_helicities(options)
    reader = EventReader(header, options, own_helicities=own_helicities)
    for section in sections(lines):
        if section.kind == "event":
            reader.add(section)
        else:
            header.add(section)
    notes = reader.notes()
    if len(reader.processes) > 1:
        notes.append(f"this file holds {len(reader.processes)} processes, and each result names its own")
    samples = tuple(each for sample in reader.take_samples(f"{name}: ") for each in _by_alpha_s(sample))
    if reader.below_threshold:
        notes.append(f"{below_threshold_text(reader.below_threshold)}, so that |M|^2 is 0 there")
    if reader.model and reader.model.operators and not reader.has_chains and header.has_orders_of_operators:
        notes.append(
            "|M|^2 has the Standard Model and one vertex of the card's operators, whatever NP the header "
            "has; for other terms, write the orders in --process"
        )
    # A chain has the braces of the header in its own text.
    is_polarized = any(header.beam_polarizations) if reader.has_chains else header.polarization
    if is_polarized and not own_helicities and any("sum" in each.helicities for each in samples):
        notes.append(
            f"this sample is polarized (its header has {quoted(header.polarization)}), but helicities are "
            "summed here, which gives wrong ratios for reweighting; give --helicities event --frame cm"
        )
    return PhaseSpaceFile(samples, tuple(notes))

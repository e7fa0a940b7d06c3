"""Read the events of a file a batch at a time, and copy them with their new weights."""

import warnings
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from wsu2.engine.threads import mapped
from wsu2.errors import AccuracyWarning, InputError, located, quoted, warn
from wsu2.files.cards.reweight_card import ReweightCard
from wsu2.files.cards.set_lines import ParamCard
from wsu2.files.cards.slha import read_entries
from wsu2.files.cards.values import entries
from wsu2.files.lhe.event import Event
from wsu2.files.lhe.header import Header, weight_ids
from wsu2.files.lhe.number_text import Form
from wsu2.files.lhe.orders import operators_in_events, without
from wsu2.files.lhe.origin import origin_notes, require_known_event
from wsu2.files.lhe.packing import Output
from wsu2.files.lhe.plain_events import Blocks, PlainEvents, plain_events
from wsu2.files.lhe.reader import EventReader, asks_for_own_helicities, below_threshold_text
from wsu2.files.lhe.sections import Position, Section, SectionReader, trials_in
from wsu2.files.lhe.weighted_copy import (
    Copy,
    declarations,
    in_version_3,
    lines_of,
    weights_form,
    within,
)
from wsu2.files.points.settings import Settings
from wsu2.files.reweighting.ratios import SampleRatios
from wsu2.files.source import Source
from wsu2.kinematics.points import Floats
from wsu2.studies.reweighting import (
    EventRatios,
    Ratios,
    WeightSummary,
    WeightSums,
)
from wsu2.studies.weight_checks import LEAST_EVENTS, WeightChecks
from wsu2.theory.coefficients import unit_slips
from wsu2.theory.diagrams.orders import CouplingOrder
from wsu2.theory.expansion import Expansion, stages_of
from wsu2.theory.model import Model
from wsu2.theory.variations import (
    changes_id,
    notes_on_ids,
    parse_expansion,
    parse_variations,
    weight_ids_of,
)

_EVENTS_AT_ONCE = 8192
_WEIGHTS_AT_ONCE = 1 << 21
_LINES_AT_ONCE = 1 << 18
_BLOCK_BYTES = 1 << 20  # of events that one thread reads
_BLOCKS_AT_ONCE = 8
_LEAST_EVENT_BYTES = 200
_FIRST_EVENTS = 100  # that are read before the number of weights is known
_COMPARED_EVENTS = 5000  # the first ones, whose helicities are also summed


@dataclass
class FurtherTerms(Exception):
    """The header has declared the weights, and then an event has shown that there are more."""

    expansion: Expansion


@dataclass
class _Waiting:
    """An event, or a block of them, whose new weights are not written yet."""

    own_weights: Sequence[float] | Floats
    place: Position  # where the new ones go, or where the block starts
    has_rwgt: bool = False  # whether that is within the event's own <rwgt>
    block: PlainEvents | None = None


@dataclass(frozen=True)
class Request:
    vary: Any
    expand: Any
    prefix: str
    group: str
    orders: tuple[CouplingOrder, ...]
    threads: int
    is_summed: bool  # whether the events' own helicities are left aside
    card: ReweightCard | None
    known_terms: Expansion | None = None  # from an earlier reading of the file


class Run:
    def __init__(self, target: Output, options: Settings, request: Request) -> None:
        self._copy = Copy(target)
        self._sections = SectionReader()
        self._header = Header()
        self._reader = EventReader(
            self._header,
            options,
            own_helicities=not request.is_summed,
            sums_unknown=not asks_for_own_helicities(options),
            orders=request.orders,
        )
        self._options = options
        self._request = request
        self._landmarks: dict[str, Position] = {}  # the last of each kind
        self._waiting: list[_Waiting] = []
        self._written = 0  # events
        self._ids: list[str] = []  # of the new weights, from the first event on
        self._batch_size = _FIRST_EVENTS
        self._checked_processes = 0
        self._trials = 0  # the points that the generator drew for the events, if they say so
        self._notes: list[str] = []
        self._has_warned = False

    def copy_with_weights(self, source: Source, progress: Callable[[int, float], None] | None) -> None:
        def report() -> None:
            if progress:
                progress(self._reader.count, source.share_read())

        blocks = Blocks(source.exact_lines())
        for text in blocks.before_events():
            self._add_lines(in_version_3(lines_of(text)), report)
        while texts := self._next_texts(blocks):
            for text, events in zip(texts, mapped(plain_events, texts, self._request.threads), strict=True):
                if not (events and self._takes_whole(events)):
                    lines = lines_of(text)
                    self._add_lines(lines if self._ids else in_version_3(lines), report)
                self._write_full_batch(report)
        self._sections.finish()
        self._notes = self._reader.notes() + self._notes
        self._write_batch()
        self._copy.finish()

    def _next_texts(self, blocks: Blocks) -> list[bytes]:
        """They do not depend on the number of threads, so no result and no message does."""
        size = min(_BLOCK_BYTES, _LEAST_EVENT_BYTES * self._batch_size)
        texts = [blocks.take(size) for _ in range(_BLOCKS_AT_ONCE if self._ids else 1)]
        return list(filter(None, texts))

    def _add_lines(self, lines: Iterable[str], report: Callable[[], None]) -> None:
        for section in self._sections.read(self._copy.reading(lines)):
            if section.kind == "event":
                self._add(section)
                self._write_full_batch(report)
            else:
                self._header.add(section)
                self._landmarks[section.kind] = section.start

    def _add(self, section: Section) -> None:
        self._prepare()
        event = self._reader.add(section)
        self._check(event, section, self._reader.count)
        self._trials += trials_in(section.tag)
        with located(f"event {self._reader.count}: line {section.start.line}"):
            for _, text in section.lines[1 + len(event.particles) :]:
                self._require_free(weight_ids(text))
            own_end = self._landmarks.get("</rwgt", Position(0, 0))
            has_rwgt = own_end > section.start
            self._waiting.append(_Waiting([event.weight], own_end if has_rwgt else section.end, has_rwgt))

    def _takes_whole(self, events: PlainEvents) -> bool:
        """Add a block of events at once, unless they must be read one by one."""
        if not self._sections.is_between_sections:
            return False
        self._prepare()
        first_line = self._sections.lines_read + 1
        self._reader.learn_kinds(events, first_line, self._check)
        if self._id_set & events.weight_ids:
            return False
        self._reader.add_plain(events, first_line)
        self._trials += events.trials
        self._sections.skip(events.lines_before[-1])
        self._waiting.append(_Waiting(events.weights, Position(first_line, 0), block=events))
        return True

    def _prepare(self) -> None:
        """The header is complete when the first event comes."""
        if not self._ids:
            # A sum within braces starts from an event's own helicities, and needs their frame.
            self._reader.own_helicities |= bool(self._header.polarization)

    def _check(self, event: Event, section: Section, number: int) -> None:
        """What holds for an event here, holds for all of its kind."""
        if not self._ids:
            self._start(section.start)
        if len(self._reader.processes) > self._checked_processes:
            self._checked_processes += 1
            if self._model_of_latest_process().operators != self._central.operators:
                raise InputError("its orders let the operators into only some processes; reweight each apart")
            if (wider := self._with_latest_process(self._expansion)).terms != self._expansion.terms:
                raise FurtherTerms(wider)
        with located(f"event {number}: line {section.start.line}"):
            require_known_event(event, section, self._central, self._reader.has_gluons)

    def _start(self, first_event: Position) -> None:
        """The first event fixes the central model, and with it the weights."""
        self._notes += origin_notes(self._header)
        central = self._central = self._model_of_latest_process()
        if card := self._request.card:
            weights = card.variations(self._param_card(), central, self._header.weight_ids)
            self._request = replace(self._request, vary=[*weights, *entries(self._request.vary)])
            self._notes += card.notes
        variations = parse_variations(central, self._request.vary)
        asked = self._request.known_terms or parse_expansion(central, self._request.expand)
        expansion = self._expansion = self._with_latest_process(asked)
        self._notes += expansion.notes(central)
        terms = expansion.terms
        if not variations and not terms:
            raise InputError("no weights are asked for; give --vary, --expand or --card, as in --vary fT0=1")
        for variation in variations:
            self._notes += unit_slips(variation.changes)
        if any("alpha_s" in each.changes for each in variations):
            self._notes.append(
                f"a varied alpha_s multiplies each event's own by its ratio to {central.alpha_s}"
            )
        self._ids = [self._request.prefix + name for name in weight_ids_of(variations, expansion)]
        self._notes += notes_on_ids(self._ids)
        self._id_set = set(self._ids)
        self._require_free(list(self._header.weight_ids))
        self._ratios = SampleRatios(
            self._reader, central, self._ratios_from, is_summed=self._request.is_summed
        )
        self._sums = WeightSums(len(self._ids))
        self._checks = WeightChecks(len(variations), expansion.is_square)
        self._form = Form(weights_form(self._ids))
        self._batch_size = max(1, min(_EVENTS_AT_ONCE, _WEIGHTS_AT_ONCE // len(self._ids)))
        meanings = [f"the model with {changes_id(each.changes)}" for each in variations]
        meanings += [f"the term {term} of the expansion, at unit coefficients" for term in terms]
        self._declare(declarations(self._ids, meanings, self._request.group), first_event)

    def _ratios_from(self, central: Model) -> Ratios:
        variations = parse_variations(central, self._request.vary)
        return Ratios(central, variations, self._expansion, self._request.threads, self._header.mass_window)

    def _with_latest_process(self, expansion: Expansion) -> Expansion:
        process = list(self._reader.processes.values())[-1]
        return expansion.including(self._central, [stages_of(process.reaction)])

    def _param_card(self) -> ParamCard:
        """The one whose entries a reweight card names: that of the options, or else the file's."""
        layers = self._options["model"].value if "model" in self._options else []
        naming = [layer for layer in layers if isinstance(layer, Model) or layer.names_a_model]
        if naming and not isinstance(naming[-1], Model) and naming[-1].card:
            return ParamCard(naming[-1].card.entries, self._central)
        return ParamCard(() if naming else read_entries(self._header.card or ()), self._central)

    def _model_of_latest_process(self) -> Model:
        """The card's, without the operators that the orders leave out."""
        process = list(self._reader.processes.values())[-1]
        model = process.model
        kept = operators_in_events(self._header, self._request.orders, model, process.reaction)
        left_out = [key for key in model.operators if key not in kept]
        if not left_out:
            return model
        fact = f"by the orders of its process, the events were made without {', '.join(left_out)}"
        layers = self._options["model"].value if "model" in self._options else []
        if any(key in layer.inputs for layer in layers if not isinstance(layer, Model) for key in left_out):
            raise InputError(f"{fact}, so the central model cannot have that; give it with --vary")
        self._notes.append(f"{fact}, so that is 0 in the central model, and in each that does not vary it")
        return without(model, left_out)

    def _declare(self, text: str, first_event: Position) -> None:
        if "</initrwgt" in self._landmarks:
            self._copy.insert(self._landmarks["</initrwgt"], text)
        elif "</header" in self._landmarks:
            self._copy.insert(self._landmarks["</header"], within("initrwgt", text))
        else:
            self._copy.insert(
                self._landmarks.get("<init", first_event), within("header", within("initrwgt", text))
            )

    def _require_free(self, ids: list[str]) -> None:
        if taken := self._id_set.intersection(ids):
            raise InputError(
                f"it already has a weight with the id {quoted(min(taken))}; "
                "leave that one out, or give the new ids a --prefix"
            )

    def _write_full_batch(self, report: Callable[[], None]) -> None:
        if not self._waiting:
            return
        lines = self._sections.lines_read - self._waiting[0].place.line
        if self._reader.count - self._written >= self._batch_size or lines > _LINES_AT_ONCE:
            self._write_batch()
            report()

    def _write_batch(self) -> None:
        if not self._waiting:
            return
        own = np.concatenate([each.own_weights for each in self._waiting])
        first_number = self._written + 1
        ratios = np.empty((len(own), len(self._ids)))
        for_sum = EventRatios(np.empty_like(ratios), np.empty_like(ratios))
        with warnings.catch_warnings(record=True, action="always") as caught:  # so that a file gives one
            is_compared = first_number <= _COMPARED_EVENTS or self._request.is_summed
            samples = self._reader.take_samples()
            for sample in samples:
                rows = sample.numbers - first_number
                helicities, summed = self._ratios.helicities_of(sample)
                found = self._ratios.at(sample, helicities)
                ratios[rows] = found.whole
                if is_compared and summed != helicities:
                    found = self._ratios.at(sample, summed)
                for_sum.whole[rows], for_sum.even[rows] = found
        weights = own[:, np.newaxis] * ratios
        self._pass_on(caught or [])
        overflowing = np.flatnonzero(~np.isfinite(weights).all(axis=1))
        if len(overflowing):
            raise InputError(f"event {first_number + overflowing[0]}: a weight is too large for float64")
        self._sums.add(own, weights)
        if is_compared:
            self._checks.add(own, ratios, for_sum)
            self._checks.add_kinematics([sample.momenta for sample in samples], float(self._central.mW))
        self._write(weights)

    def _write(self, weights: Floats) -> None:
        start = 0
        for each in self._waiting:
            rows = weights[start : start + len(each.own_weights)]
            start += len(rows)
            if each.block:
                lines = range(each.place.line, each.place.line + each.block.lines_before[-1])
                self._copy.put(lines, partial(each.block.with_weights, self._form, rows))
            else:
                text = self._form.text % tuple(rows[0].tolist())
                self._copy.insert(each.place, text if each.has_rwgt else within("rwgt", text))
        self._written += len(weights)
        self._waiting.clear()

    def _pass_on(self, caught: list[warnings.WarningMessage]) -> None:
        """Of the warnings on accuracy, only the first of the file."""
        for each in caught:
            if not issubclass(each.category, AccuracyWarning):
                warnings.warn(each.message, stacklevel=2)
            elif not self._has_warned:
                self._has_warned = True
                warn(f"{each.message}; later events may be like it")

    def result(self) -> tuple[int, Model, dict[str, WeightSummary], tuple[str, ...]]:
        """The number of events, the central model, the summary of each weight, and the notes."""
        reader = self._reader
        summaries = self._sums.summaries(self._ids, self._cross_section_pb())
        if not self._sums.total:
            warn("the events' own weights add up to 0, so the new ones have no ratio to them")
        else:
            self._checks.warn(summaries, reader.count, self._sums.effective_events)
        self._ratios.warn()
        if reader.below_threshold:
            self._notes.append(
                f"{below_threshold_text(reader.below_threshold)}; such an event takes the ratio of the point "
                "with the same angles and kinetic energy above it"
            )
        if reader.count < LEAST_EVENTS:
            self._notes.append("these events are too few to tell whether they reach all of each model")
        notes = dict.fromkeys([*self._notes, self._helicity_note()])
        return reader.count, self._central, {each.id: each for each in summaries}, tuple(notes)

    def _cross_section_pb(self) -> float | None:
        """That of <init>, or else that of the events' own weights."""
        header = self._header
        if header.cross_section_pb and not header.has_placeholder:
            return header.cross_section_pb
        lack = "<init> states no cross section"
        if self._trials:
            self._notes.append(f"{lack}, so it is the sum of the weights over that of the trials")
            return self._sums.total / self._trials
        if header.weights_are_pb:
            self._notes.append(f"{lack}, so it is the mean of the weights")
            return self._sums.total / self._reader.count
        self._notes.append(f"{lack}, so there are only ratios")
        return None

    def _helicity_note(self) -> str:
        used = self._reader.with_helicities
        if not used or self._request.is_summed:
            within = f", within the sample's {quoted(self._header.polarization)}"
            return f"the helicities were summed{within if self._header.polarization else ''}"
        if used == self._reader.count:
            return "each event's own helicities were used"
        return f"{used:,} events had their own helicities, and those of the others were summed"

"""MadGraph's cards as the processes and the options of one run of wsu2's."""

import os
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import fields
from typing import Any

from wsu2.errors import InputError, located, printable, quoted, warn
from wsu2.files.cards import values
from wsu2.files.cards.banner import read_cards
from wsu2.files.cards.param_card import read_card
from wsu2.files.cards.reweight_card import ReweightCard
from wsu2.files.cards.script import Line, commands, named_file, read_lines
from wsu2.files.cards.set_lines import Edit, ParamCard
from wsu2.files.launch.card_model import DEFAULT, imported_model
from wsu2.files.launch.process_card import ProcessCard
from wsu2.files.launch.run_beams import RunBeams, defaults_for
from wsu2.files.launch.run_card import RunCard, is_run_key
from wsu2.files.launch.run_cuts import RunCuts, stand_ins
from wsu2.files.launch.run_keys import NO_CUTS
from wsu2.files.launch.survey import Survey
from wsu2.files.launch.written_processes import WrittenProcesses, definitions
from wsu2.files.lhe.weighted_copy import CARD_WEIGHT_GROUP
from wsu2.files.points.settings import chosen_by, from_options, read_model
from wsu2.integration.options import RunOptions
from wsu2.integration.request import unchecked_integrand
from wsu2.integration.run import MASS_WINDOW
from wsu2.process import Process
from wsu2.theory.chains.chain import ordinary_reactions, production_of
from wsu2.theory.chains.windows import takes_mass_window
from wsu2.theory.model import Model
from wsu2.theory.multiparticles import multiparticles
from wsu2.theory.parameters import NAMES, PARAMETERS, overridden
from wsu2.theory.reaction import Reaction

RUN_KEYWORDS = tuple(field.name for field in fields(RunOptions))
_PROGRAMS = re.compile(r"(?i)(pythia8?|delphes|shower|pgs|madanalysis5\w*|rivet)_card|mpi|simplepy8|\w+:\w+")
_BESIDE = {
    "run_card.dat": "give it with --run-card",
    "param_card.dat": "give it with --model",
    "customizecards.dat": "give it with --customize",
    "reweight_card.dat": "give it with --card",
    "madspin_card.dat": "write its decays into the process, as a chain",
    "cuts.f": "write its cuts with --cut",
    "setscales.f": "write its scale with --scale",
}


class Translation:
    """`options` are keywords of `Process` and of its methods. Those that are given override the cards.

    Given cuts, variations and definitions are added to those of the cards.
    """

    def __init__(
        self, path: object, given: Mapping[str, Any], *, run_card: object, card: object, customize: object
    ) -> None:
        self.options = dict(given)
        self.notes: list[str] = []
        self._cards = read_cards(path)
        for line in self._cards.within.get("madspin", [])[:1]:
            raise line.refusal("MadSpin is not run; write its decays into the process, as a chain")
        self._script = ProcessCard.of(self._cards.card("mg5proccard", "process card"))
        self.notes += self._script.notes
        self._run_lines = self._cards.within.get("mgruncard")
        self._edits = self._sorted_settings(customize)
        if run_card is not None:
            self._run_lines = read_cards(run_card).card("mgruncard", "run card")
        self._choose_model()
        self._choose_processes()
        self._card = self._run_card()
        self._choose_run()
        if card is not None:
            self._add_weights(ReweightCard(card))
        elif self._script.reweighting:
            raise self._script.reweighting.refusal("reweighting needs its card; give that with --card")
        read = {"run_card": self._run_lines, "param_card": "model" in given}
        self.notes += self._unread_cards(read | {"customizecards": customize, "reweight_card": card})

    def _sorted_settings(self, customize: object) -> dict[str, list[tuple[Line, list[str]]]]:
        """The `set` lines by their cards, with the words after `set`. A whole card undoes those before it."""
        edits: dict[str, list[tuple[Line, list[str]]]] = {"run_card": [], "param_card": []}
        self._param_path = self._cards.path if "slha" in self._cards.within else None
        further = commands(read_lines(customize)) if customize is not None else ()
        for line in (*self._script.settings, *further):
            command, *words = re.sub(r"^(\S+\s+\w+)\s*=", r"\1 ", line.text).split()
            if command.lower() != "set":
                edits[self._take_card(line)].clear()
            elif not words:
                raise line.refusal("set needs a name and a value")
            elif words[0].lower() in edits and len(words) > 1:
                edits[words[0].lower()].append((line, words[1:]))
            elif _PROGRAMS.fullmatch(words[0]):
                self.notes.append(f"{line.place} is for a program that takes the events, and is not used")
            else:
                edits["run_card" if is_run_key(words[0]) else "param_card"].append((line, words))
        return edits

    def _take_card(self, line: Line) -> str:
        """It returns the kind of the card that the line names."""
        path = named_file(line)
        if path is None:
            raise line.refusal(f"{quoted(line.text)} is no set line, and no file")
        with located(line.place):
            lines = read_lines(path)
        if any(re.match(r"(?i)\s*block\s", each.text) for each in lines):
            self._param_path = path
            return "param_card"
        self._run_lines = lines
        return "run_card"

    def _choose_model(self) -> None:
        imported = imported_model(self._script.steps)
        named = self.options.get("model", self._param_path)
        changes: dict[str, Any] = {}
        if named is None and imported.line and imported.name is None:
            raise imported.line.refusal(
                f"the model {quoted(imported.written)} is known only by its param card; give it with --model"
            )
        if named is None:
            named = imported.name or DEFAULT
            changes = dict(imported.changes)
        elif imported.name is None:
            self.notes.append(
                f"the model {quoted(imported.written)} is taken for the Standard Model with the couplings of "
                f"{quoted(named)}, and with no other vertex"
            )
        self.options["model"] = named = os.fspath(named)
        base = _model(named, changes)
        self._has_massless_b = not (_model(imported.name, imported.changes) if imported.name else base).mb
        self._param_card = ParamCard(() if named.strip().lower() in NAMES else read_card(named).entries, base)
        self._model_edits: list[Edit] = [
            edit for line, words in self._edits["param_card"] for edit in self._param_card.edits(line, words)
        ]
        changes = overridden(changes, self._param_card.changes(self._model_edits))
        self.notes += self._param_card.notes
        if self._script.complex_masses:
            changes["widths"] = "complex"
        given = {key: self.options.pop(key) for key in PARAMETERS if key in self.options}
        self._parameters = overridden(changes, given)
        self.options |= self._parameters
        self.model = _model(named, self._parameters)

    def _choose_processes(self) -> None:
        define = self.options.get("define")
        given = {each.name: each.members for each in multiparticles(self.model, define)}
        given = {name: own for name, own in given.items() if name in _defined_names(define)}
        written = WrittenProcesses(self._script.steps, given, has_massless_b=self._has_massless_b)
        if not written.lines:
            raise InputError(f"{self._cards.name}: this card has no 'generate' line, so it names no process")
        self.notes += written.notes
        self._names = written.names
        self.lines = written.lines
        self._parts = written.parts
        self._make_processes()
        has_filter = any(re.search(r"[/$]|>[^,>]*>", line.text) for line in self.lines)
        if has_filter and self._script.gauge:
            raise self._script.gauge.refusal("diagrams are filtered in the unitary gauge; remove this line")

    def _make_processes(self) -> None:
        self.options["define"] = definitions(self._names, self.model)
        shared = {key: self.options.get(key) for key in ("define", "helicities", "convention")}
        self.processes: list[Process] = []
        self._helicities = []
        for line in self.lines:
            with located(line.place):
                settings = {"process": line.text, "name": self.options["model"], **shared, **self._parameters}
                try:
                    (process, (helicities, *_), _), _ = chosen_by(settings)
                except InputError as error:
                    raise InputError(str(error).removeprefix("the command line: ")) from None
            self.processes.append(process)
            self._helicities.append(helicities)

    @property
    def _reactions(self) -> list[Reaction]:
        return [each.reaction for each in self.processes]

    @property
    def is_decay(self) -> bool:
        return self._reactions[0].incoming == 1

    def _run_card(self) -> RunCard:
        for line, reaction in zip(self.lines[1:], self._reactions[1:], strict=True):
            if self.is_decay or reaction.incoming == 1:
                raise line.refusal("a decay is a run of its own; wsu2 width gives all decays of a particle")
        if self._run_lines:
            card = RunCard()
            card.read(self._run_lines)
        else:
            card = RunCard(NO_CUTS if self.is_decay else defaults_for(self._reactions))
        for line, (key, *words) in self._edits["run_card"]:
            card.set(line, key, words)
        card.require_supported()
        if not self._run_lines and not card.has("ickkw") and _differ_by_jets(self._reactions):
            raise self.lines[-1].refusal(
                "MadGraph would match these processes, which differ by jets, and that takes a shower's "
                "clustering; to add them as they are, write 'set ickkw 0' after launch, or give a run card"
            )
        self.notes += card.notes
        return card

    def _choose_run(self) -> None:
        card = self._card
        beams = None
        if not self.is_decay:
            beams = RunBeams(card, self._reactions, self.options)
            self.options |= beams.options
            self._deal_out_legs()
        survey = self._survey()
        if beams:
            self.options = beams.scale_options(has_qcd=survey.has_qcd) | self.options
            self.notes += beams.notes
        is_moving = any(self.options.get(key) for key in ("pdf", "beams", "isr", "energies"))
        cuts = RunCuts(card, survey, self._names, self.model, is_at_rest=not is_moving)
        self.notes += cuts.notes
        self.options["cuts"] = [*cuts.texts, *values.entries(self.options.get("cuts"))]
        if cuts.definitions:
            self._names |= cuts.definitions
            self._make_processes()
        if "seed" not in self.options and (seed := card.integer("iseed")):
            self.options["seed"] = abs(seed)
        if "mass_window" not in self.options and any(map(takes_mass_window, self._reactions)):
            window = card.number("bwcutoff")
            if window <= 0:
                raise card.refusal(
                    "bwcutoff", "that leaves no event; --mass-window 0 keeps resonances on shell"
                )
            if window != MASS_WINDOW:
                self.options["mass_window"] = window
        is_polarized = any(each.polarized for whole in self._reactions for each in ordinary_reactions(whole))
        legs = sorted(card.integers("me_frame"))
        if "frame" not in self.options and is_polarized and not self.is_decay and legs != [1, 2]:
            self.options["frame"] = ",".join(map(str, legs))

    def count(self) -> int:
        """Of the events."""
        card = self._card
        if card.word("event_norm") != "average":
            self.notes.append(
                f"{card.place('event_norm')}: the weights average to the cross section all the same"
            )
        if "count" not in self.options and card.integer("nevents") < 1:
            raise card.refusal("nevents", "a file needs an event; or give --count")
        return self.options.get("count") or card.integer("nevents")

    def _deal_out_legs(self) -> None:
        """MadGraph takes the first leg from the first beam alone, and wsu2 from either of two equal ones."""
        beams = [str(each).removesuffix("~") for each in self.options.get("beams") or ()]
        kept = []
        texts = [re.split(r"\s*@", line.text)[0].lower().split() for line in self.lines]
        for at, (line, reaction) in enumerate(zip(self.lines, self._reactions, strict=True)):
            first, second = (set(each.members or [each.name]) for each in reaction.particles[:2])
            is_neutral = not any(each.charge for each in reaction.particles[:2])
            can_swap = bool(beams) and (beams[0] == beams[1] or (is_neutral and "p" not in beams))
            mirrored = [*texts[at][1::-1], *texts[at][2:]]
            if can_swap and first != second and mirrored in texts[:at]:
                continue
            kept.append(line)
            if can_swap and first != second and mirrored not in texts:
                warn(
                    f"{line.place}: MadGraph takes {reaction.names[0]} from the first beam alone, while both "
                    "ways of dealing out the legs count here, which gives up to twice its cross section"
                )
        self._keep(kept)

    def _keep(self, lines: list[Line]) -> None:
        if lines != self.lines:
            self.lines = lines
            self._make_processes()

    def _survey(self) -> Survey:
        keys = ("beams", "energies", "isr", "pdf", "vary", "expand")
        options = RunOptions(**{key: self.options[key] for key in keys if key in self.options})
        survey = Survey(stand_ins(self._card))
        kept = []
        for line, process, helicities in zip(self.lines, self.processes, self._helicities, strict=True):
            with located(line.place):
                integrand = unchecked_integrand(process.setup, self.options.get("sqrts"), helicities, options)
                if line in self._parts and not integrand.contributions:
                    continue
                survey.add(integrand)
            kept.append(line)
        if lost := [line for line in self.lines if all(line.place != each.place for each in kept)]:
            raise lost[0].refusal("no subprocess of it has a tree diagram")
        self._keep(kept)
        return survey

    def _add_weights(self, card: ReweightCard) -> None:
        texts = card.variations(self._param_card.edited(self._model_edits), self.model)
        self.options["vary"] = [*texts, *values.entries(self.options.get("vary"))]
        self.options.setdefault("weight_group", CARD_WEIGHT_GROUP)
        self.notes += card.notes

    def _unread_cards(self, read: Mapping[str, object]) -> Iterator[str]:
        """Experiments keep a run's cards side by side, and their scripts take them all."""
        start, ending, _ = self._cards.path.rpartition("proc_card")
        for kind, mend in _BESIDE.items():
            path = f"{start}{kind}"
            if ending and not read.get(kind.removesuffix(".dat")) and os.path.isfile(path):
                yield f"{printable(path)} lies beside the card, and is not read; {mend}"


def _model(name: str, parameters: Mapping[str, Any]) -> Model:
    return read_model(from_options(name=name, **parameters))[0]


def _defined_names(define: Any) -> list[str]:
    entries = [define] if isinstance(define, str) else define or ()
    return [str(each).partition("=")[0].strip().lower() for each in entries]


def _differ_by_jets(reactions: Sequence[Reaction]) -> bool:
    def others(reaction: Reaction) -> list[str]:
        legs = production_of(reaction).particles[2:]
        return sorted(each.name for each in legs if each.colors == 1 or each.mass == "mt")

    fewest, *_, most = sorted([*reactions, reactions[0]], key=lambda each: production_of(each).size)
    return production_of(fewest).size < production_of(most).size and others(fewest) == others(most)

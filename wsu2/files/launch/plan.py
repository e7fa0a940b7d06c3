"""Run MadGraph's cards, and say which command of wsu2's means the same."""

import os
import shlex
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from wsu2.engine.requests import helicity_symbols
from wsu2.errors import InputError, located, quoted, warn
from wsu2.files.cards import values
from wsu2.files.endings import require_event_ending
from wsu2.files.guard import claimed, guarded_run
from wsu2.files.launch.translation import RUN_KEYWORDS, Translation
from wsu2.files.lhe.weighted_copy import WEIGHT_GROUP, checked_group
from wsu2.files.lhe.writer import write_events
from wsu2.integration.divergences.singularities import DivergenceError
from wsu2.integration.events import Events
from wsu2.integration.integrand import Integrand
from wsu2.integration.options import RunOptions
from wsu2.integration.request import decay_integrand, unchecked_integrand, unplanned_integrand
from wsu2.integration.sums.request import Summand, integrands_for
from wsu2.methods.sums import ProcessSum
from wsu2.process import Process
from wsu2.theory.model import Model, inputs_of
from wsu2.theory.parameters import PARAMETERS, under_own_keys
from wsu2.theory.setup import Setup
from wsu2.theory.variations import changes_id, parse_variations

if TYPE_CHECKING:
    from wsu2.decays.results import Width
    from wsu2.integration.results import CrossSection

_OF_PROCESS = ("model", "define", "helicities", "convention")
_OF_EVENTS = ("count", "weight_group")
_OF_CROSS_SECTIONS = ("histograms", "time_limit")
_REPEATED = {
    "define": "--define",
    "cuts": "--cut",
    "vary": "--vary",
    "expand": "--expand",
    "histograms": "--histogram",
}


@dataclass(frozen=True)
class Launched:
    """What `launch` made of the cards. `arguments` are those of the `wsu2` command that means the same.

    `result` is the `CrossSection`, or for a decay the `Width`. With an output or in a dry run it is None,
    and only a dry run or a decay has no `cross_section_pb` and `error_pb`.
    """

    process: Process | ProcessSum
    arguments: tuple[str, ...]
    notes: tuple[str, ...]
    result: "CrossSection | Width | None" = None
    cross_section_pb: float | None = None
    error_pb: float | None = None

    @property
    def command(self) -> str:
        """As a shell reads it."""
        return shlex.join(["wsu2", *self.arguments])


class Plan:
    """The run that some cards and options ask for."""

    def __init__(self, path: object, output: object, options: Mapping[str, Any], **cards: object) -> None:
        if output is not None and not isinstance(output, str | os.PathLike):
            raise InputError(f"a file is named by its path, not by {quoted(output)}")
        self.output = None if output is None else os.fspath(output)
        if self.output is not None:
            require_event_ending(self.output)
        given = _checked_keywords(options)
        self._translation = translation = Translation(path, given, **cards)
        self.options = dict(translation.options)
        if self.output is None:
            unused = [key for key in _OF_EVENTS if self.options.pop(key, None) is not None and key in given]
            translation.notes += [f"{key} is for events, which only an output gets" for key in unused]
        elif translation.is_decay:
            raise translation.lines[0].refusal("a decay has a width, and no events; leave out the output")
        elif unwanted := [key for key in _OF_CROSS_SECTIONS if key in given]:
            raise InputError(f"events take no {unwanted[0].replace('_', ' ')}; leave that out, or the output")
        else:
            self.options["count"] = translation.count()
            checked_group(self.options.get("weight_group", WEIGHT_GROUP))
        first, *others = translation.processes
        self.process = ProcessSum(translation.processes) if others else first
        self.notes = tuple(dict.fromkeys(translation.notes))

    @property
    def arguments(self) -> tuple[str, ...]:
        command = "width" if self._translation.is_decay else "xsec" if self.output is None else "events"
        texts = [line.text for line in self._translation.lines]
        # A text that starts with a negative PDG code would be taken for an option.
        words = [command, *(f" {text}" if text.startswith("-") else text for text in texts)]
        for key in dict.fromkeys([*_OF_PROCESS, *PARAMETERS, "sqrts", *RUN_KEYWORDS, *_OF_EVENTS]):
            if key in self.options and key != "progress":
                words += self._words(key, self.options[key])
        return (*words, *(() if self.output is None else ("--output", self.output)))

    def _words(self, key: str, value: Any) -> Iterator[str]:
        flag = f"--{key.replace('_', '-')}"
        if key in PARAMETERS:
            yield from ("--set", f"{key}={_text(value)}")
        elif key == "vary":
            for entry in [value] if isinstance(value, str | Mapping) else value:
                texts = [entry] if isinstance(entry, str) else self._variation_texts(entry)
                yield from (word for text in texts for word in ("--vary", text))
        elif key in _REPEATED:
            for entry in value if isinstance(value, list | tuple) else [value]:
                yield from (
                    _REPEATED[key],
                    *map(_text, entry if isinstance(entry, list | tuple) else [entry]),
                )
        elif isinstance(value, bool):
            yield from [flag] if value else []
        elif key in ("frame", "helicities") and isinstance(value, list | tuple):
            yield from (flag, ("," if key == "frame" else "").join(map(str, value)))
        else:
            yield from (flag, *map(_text, value if isinstance(value, list | tuple) else [value]))

    def _variation_texts(self, entry: object) -> Iterator[str]:
        for each in parse_variations(self.process.model, entry):
            yield f"{each.name}: {changes_id(each.changes)}" if each.name else each.id

    @property
    def _keywords(self) -> dict[str, Any]:
        return {key: self.options[key] for key in RUN_KEYWORDS if key in self.options}

    def check(self) -> None:
        """Make every refusal that needs no integration."""
        translation = self._translation
        options = RunOptions(**self._keywords)
        helicities = self.options.get("helicities")
        summands = [
            Summand(each.setup, helicity_symbols(each.setup, helicities)) for each in translation.processes
        ]
        with located(translation.lines[0].place if len(summands) == 1 else translation.lines[0].file):
            if translation.is_decay:
                decay_integrand(*summands[0], options)
            else:
                integrands_for(summands, self.options.get("sqrts"), options, _integrand_with_warning)
        if self.output is not None:
            with claimed(self.output):
                pass

    def run(self) -> Launched:
        sqrts: Any = self.options.get("sqrts")
        helicities = self.options.get("helicities")
        if isinstance(self.process, Process) and self._translation.is_decay:
            width = self.process.width(helicities, **self._keywords)
            return Launched(self.process, self.arguments, (*self.notes, *width.notes), width)
        if self.output is None:
            total = self.process.cross_section(sqrts, helicities, **self._keywords)
            notes = (*self.notes, *total.notes)
            return Launched(
                self.process, self.arguments, notes, total, total.cross_section_pb, total.error_pb
            )
        last: list[Events] = []

        def pieces() -> Iterator[Events]:
            for piece in self.process.event_stream(
                sqrts, self.options["count"], helicities, **self._keywords
            ):
                last[:] = [piece]
                yield piece

        write_events(self.output, pieces(), weight_group=self.options.get("weight_group", WEIGHT_GROUP))
        notes = (*self.notes, *last[0].notes)
        return Launched(self.process, self.arguments, notes, None, last[0].cross_section_pb, last[0].error_pb)


def _integrand_with_warning(setup: Setup, sqrts: object, helicities: str, options: RunOptions) -> Integrand:
    """Cards in use can lack a cut. Their command is still printed, so that it can be given that cut."""
    try:
        return unplanned_integrand(setup, sqrts, helicities, options)
    except DivergenceError as error:
        warn(f"these cards are understood, but their run will be refused, since {error}")
        return unchecked_integrand(setup, sqrts, helicities, options)


@guarded_run()
def launch(
    path: str | os.PathLike[str],
    *,
    run_card: str | os.PathLike[str] | None = None,
    card: str | os.PathLike[str] | None = None,
    customize: str | os.PathLike[str] | None = None,
    output: str | os.PathLike[str] | None = None,
    dry_run: bool = False,
    **options: Any,
) -> Launched:
    """Run a process card or a script of MadGraph's, or the cards in the header of its event file.

    `run_card` is a run card, `card` a reweight card, and `customize` a file of `set` lines. With `output` the
    events are written there, and without it the cross section is found. `dry_run` only checks everything.

    `options` override the cards: `model`, which may be a param card's path, any of its parameters, `define`,
    `sqrts`, `count`, `weight_group` and the keywords of `Process.cross_section`. Cuts and variations are
    added to those of the cards.
    """
    plan = Plan(path, output, options, run_card=run_card, card=card, customize=customize)
    if not dry_run:
        return plan.run()
    plan.check()
    return Launched(plan.process, plan.arguments, plan.notes)


def _checked_keywords(options: Mapping[str, Any]) -> dict[str, Any]:
    given = under_own_keys({key: value for key, value in options.items() if value is not None})
    if given.pop("colors", None):
        raise InputError("colours belong to the paper's model, which no card has; leave them out")
    for key in given.keys() - {*_OF_PROCESS, *_OF_EVENTS, *RUN_KEYWORDS, *PARAMETERS, "sqrts"}:
        raise TypeError(f"launch() got an unexpected keyword argument {key!r}")
    if "name" in given:
        given["model"] = given.pop("name")
    if isinstance(model := given.get("model"), Model):
        inputs = inputs_of(model)
        inputs.pop("name", None)
        given = inputs | given | {"model": model.name}
    return given


def _text(value: object) -> str:
    """A function has no text, and stands as its name."""
    if callable(value):
        return f"<{getattr(value, '__name__', 'function')}>"
    return values.plain(value) if type(value) is float else str(value)

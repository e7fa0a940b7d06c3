"""The integrands of several processes, which share one run's options."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from typing import NamedTuple, TypeVar

import numpy as np

from wsu2.errors import InputError, located, printable, quoted
from wsu2.integration.integrand import Integrand
from wsu2.integration.options import RunOptions
from wsu2.integration.request import SharedCuts, integrand_for
from wsu2.phase_space.amounts import as_list
from wsu2.phase_space.cuts import TextCut, parse_cuts
from wsu2.phase_space.histograms import Binning, parse_histograms
from wsu2.phase_space.observables import Observable, TextObservable
from wsu2.theory.chains.chain import with_every_decay
from wsu2.theory.chains.windows import takes_mass_window
from wsu2.theory.reaction import Reaction
from wsu2.theory.setup import Setup

_Parsed = TypeVar("_Parsed")


class Summand(NamedTuple):
    setup: Setup
    helicities: str


def name_of(setup: Setup) -> str:
    return setup.reaction.as_written


def within(setup: Setup, count: int) -> AbstractContextManager[None]:
    """A message names its process if there are several."""
    return located(printable(name_of(setup))) if count > 1 else nullcontext()


def seed_of(seed: int, index: int) -> int:
    """Processes that shared a seed would share their fluctuations."""
    return int(np.random.SeedSequence([seed, index]).generate_state(1)[0])


def integrands_for(
    summands: Sequence[Summand],
    sqrts: object,
    options: RunOptions,
    make: Callable[[Setup, object, str, RunOptions], Integrand] = integrand_for,
) -> list[Integrand]:
    """A cut or a histogram needs its legs in one of the processes. It leaves the others alone."""
    reactions = [each.setup.reaction for each in summands]
    _require_same_beams(reactions, options)
    frame = options.frame or "cm"
    frame = ",".join(map(str, frame)) if isinstance(frame, list | tuple) else str(frame)
    given = options.cuts
    entries = [given] if isinstance(given, str) or callable(given) else as_list(given or (), "cuts")
    cuts = [
        _in_any(reactions, lambda legs, own=entry: parse_cuts(legs, [own], frame)[0]) for entry in entries
    ]
    histograms: list[Binning] = []
    for entry in as_list(options.histograms or (), "histograms"):
        histograms.append(
            _in_any(reactions, lambda legs, own=entry: parse_histograms(legs, [*histograms, own], frame)[-1])
        )
    shared = replace(
        options,
        cuts=SharedCuts(
            tuple(TextCut(_optional(each.observable)) if isinstance(each, TextCut) else each for each in cuts)
        ),
        histograms=[replace(each, observable=_optional(each.observable)) for each in histograms],
    )
    integrands = []
    for setup, helicities in summands:
        lacks_window = not takes_mass_window(setup.reaction) and any(map(takes_mass_window, reactions))
        with within(setup, len(summands)):
            own = replace(shared, mass_window=None) if lacks_window else shared
            integrands.append(make(setup, sqrts, helicities, own))
    subprocesses = [each.reaction for integrand in integrands for each in integrand.subprocesses]
    for each in (*cuts, *histograms):
        if isinstance(each, TextCut | Binning) and (absent := each.observable.absent_from(subprocesses)):
            raise InputError(f"no subprocess of these processes has the legs of {quoted(absent)}")
    return integrands


def notes_on_cuts(integrands: Sequence[Integrand]) -> Iterator[str]:
    for integrand in integrands:
        subprocesses = [each.reaction for each in integrand.subprocesses]
        idle = [
            quoted(cut.text)
            for cut in integrand.run.cuts
            if isinstance(cut, TextCut) and not any(cut.observable.of(each).choices for each in subprocesses)
        ]
        if idle and subprocesses:
            yield f"{name_of(integrand.setup)} lacks the legs of {', '.join(idle)}, which leaves it alone"


def _in_any(reactions: Sequence[Reaction], parse: Callable[..., _Parsed]) -> _Parsed:
    """If none will do, the largest process gives the message."""
    *others, largest = sorted(reactions, key=lambda each: each.size)
    for reaction in others:
        try:
            return parse(with_every_decay(reaction))
        except InputError:
            continue
    return parse(with_every_decay(largest))


_Observable = TypeVar("_Observable", bound=Observable)


def _optional(observable: _Observable) -> _Observable:
    """With no mention of legs, no single process is held to them."""
    return replace(observable, mentions=()) if isinstance(observable, TextObservable) else observable


def _require_same_beams(reactions: Sequence[Reaction], options: RunOptions) -> None:
    first, *others = reactions
    for other in others:
        if other.names[:2] != first.names[:2] and not options.beams:
            raise InputError(
                f"processes that are added must share their beams, in one order, unlike {first} and {other}; "
                "if these are partons, name their beams with --beams"
            )

"""Unweighted events as users get them, with the notes and warnings of their run."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wsu2.beams.pair import UNPOLARIZED
from wsu2.engine.threads import thread_count
from wsu2.errors import InputError, warn
from wsu2.integration.adaptive import ExactZero, Step
from wsu2.integration.cross_section import Progress, chosen_seed, integrated, workers_for
from wsu2.integration.deadline import time_limited
from wsu2.integration.event_record import Integers
from wsu2.integration.integrand import Integrand
from wsu2.integration.options import RunOptions
from wsu2.integration.results import CrossSection, estimate_text, result_of
from wsu2.integration.uncertainties.results import WeightGroup, weight_groups
from wsu2.integration.unweighting.acceptance import Accepted
from wsu2.integration.unweighting.rounds import accepted
from wsu2.integration.workers import Workers
from wsu2.kinematics.points import Floats
from wsu2.theory.chains.windows import warn_of_wider_peaks
from wsu2.theory.helicities import is_sum
from wsu2.theory.setup import Setup, zero_reason
from wsu2.theory.variations import notes_on_ids

_MANY_REPEATED = 0.02
_LEAST_EFFECTIVE_SHARE = 0.1  # of the events, for a model that they are weighted to
_MOST_PULL = 4
_NAMED_MODELS = 3
PER_EVENT = (
    "momenta",
    "helicities",
    "pdg",
    "colors",
    "resonances",
    "resonance_helicities",
    "scales",
    "alpha_s",
    "signs",
)


def _no_rows() -> Any:
    return np.zeros(0, np.int32)


@dataclass(frozen=True, eq=False, repr=False)
class Events:
    """Unweighted events in the collider's frame, which share `cross_section_pb` equally.

    `momenta` are in GeV, of the shape (events, n, 4). `pdg` and `helicities` have the shape (events, n);
    helicities are physical, -1, 0 or +1, in the `frame`, by default the partons' centre of mass.
    `colors`, of the shape
    (events, n, 2), has each leg's colour and anticolour tags. `resonances`, of the shape (events, n - 3, 2),
    has the PDG code of each intermediate particle and the legs that come from it, as bits; unused rows are 0.
    `resonance_helicities` has a number for each of those rows: the helicity that braces fix, or 9.
    `scales` are in GeV. `repeated` events have the momenta of the one before, whose weight was above the
    assumed maximum. `alpha_s` is each event's strong coupling, or 0 in a process without one.

    The events of an interference have `signs`, and no helicities where those are summed: they are 9. Each
    weighs its sign times `weight_size_pb`, which without signs is the cross section.

    `weights` maps the id of each variation, and each term of an expansion, to the events' weights in pb,
    which average to its cross section. They are for sums over helicities, so they do not go with
    `helicities`.
    """

    momenta: Floats
    helicities: NDArray[np.int8]
    cross_section_pb: float
    error_pb: float
    seed: int
    repeated: int
    process: Setup
    sqrts: float
    cuts: tuple[str, ...]
    asked_helicities: str
    pdg: Integers = field(default_factory=_no_rows)
    colors: Integers = field(default_factory=_no_rows)
    resonances: Integers = field(default_factory=_no_rows)
    scales: Floats = field(default_factory=_no_rows)
    polarization: tuple[float, float] = UNPOLARIZED
    pdf: str | None = None  # the name of the parton densities
    pdf_id: int = 0  # their number in LHAPDF, if it is known
    scale: float | str | None = None  # as it was asked for, if the beams' densities depend on it
    notes: tuple[str, ...] = ()
    weights: dict[str, Floats] = field(default_factory=dict)
    width_scheme: str = ""  # as in a CrossSection
    frame: str = "cm"  # of the helicities
    mass_window: float | None = None  # of a decay chain
    resonance_helicities: NDArray[np.int8] = field(default_factory=_no_rows)
    alpha_s: Floats = field(default_factory=_no_rows)
    signs: NDArray[np.int8] = field(default_factory=_no_rows)
    weight_size_pb: float = 0.0
    process_number: int = 1  # in an event file: the one after the process's @
    beams: tuple[str, ...] = ()  # with the next three, as in a CrossSection
    energies: tuple[float, ...] = ()
    isr: bool = False
    renormalization_scale: float | str | None = None
    weight_groups: tuple[WeightGroup, ...] = ()  # of those weights that are for other scales and members

    def __post_init__(self) -> None:
        """What earlier versions lack follows from the rest."""
        if len(getattr(self, "signs", ())) != len(self):
            vars(self).update(alpha_s=np.zeros(len(self)), signs=np.ones(len(self), np.int8))
        if not self.weight_size_pb:
            vars(self)["weight_size_pb"] = self.cross_section_pb

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self.__post_init__()

    @property
    def has_signs(self) -> bool:
        """Whether any event of the run may be negative."""
        return self.weight_size_pb != self.cross_section_pb

    @property
    def process_numbers(self) -> Integers:
        """That of each event."""
        return np.full(len(self), self.process_number, np.int32)

    def __len__(self) -> int:
        return len(self.momenta)

    def __repr__(self) -> str:
        total = estimate_text(self.cross_section_pb, self.error_pb)
        return f"<{len(self):,} Events of {self.process.reaction} at {self.sqrts:g} GeV, {total}>"


def require_events(integrand: Integrand) -> None:
    reaction = integrand.setup.reaction
    if any(particle.pdg is None and not particle.members for particle in reaction.particles):
        raise InputError(f"events need particles with charges, unlike {reaction}; write W+, W- and Z")
    if len({each.setup.reaction.size for each in integrand.contributions}) > 1:
        raise InputError(
            f"the decays of {reaction} give different numbers of legs, which one sample of events cannot "
            "have; make the events of each decay by themselves"
        )
    if not integrand.contributions:
        raise InputError(f"{reaction} has no events, since {zero_reason(integrand.setup)}")


def _finished_step(integrand: Integrand, seed: int, workers: Workers, progress: Progress | None) -> Step:
    no_events = InputError("there are no events, since the cross section is zero")
    try:
        with time_limited(None) as deadline:
            step, stop = integrated(integrand, seed, workers, deadline, progress)
    except ExactZero:
        raise no_events from None
    if isinstance(stop, KeyboardInterrupt):
        raise stop
    if stop:
        raise InputError(f"there are no events, since {stop}")
    if not step.tally.sums.sizes[0] and step.tally.totals.any():
        raise InputError(
            "there are no events, since they follow the central model, whose cross section is zero; "
            "take one of the other models for the central one, with --set"
        )
    if step.tally.sums.sizes[0] <= step.errors[0] * step.tally.points:
        raise no_events
    return step


def _notes_on_weights(integrand: Integrand) -> Iterator[str]:
    """A ratio for one configuration would miss all helicities that the central model does not make."""
    legs = zip(integrand.setup.reaction.particles, integrand.run.helicities, strict=True)
    models = integrand.run.models
    changes_spins = bool(models.variations or models.terms)
    if models.of_beams and (integrand.run.beams.have_varying_shares or len(integrand.orders) > 1):
        changes_spins = True
    if changes_spins and any(particle.is_vector and is_sum(symbol) for particle, symbol in legs):
        yield (
            "the further weights are for sums over helicities, so they are wrong for distributions that use "
            "the events' spins; wsu2 reweight gives weights for each event's own helicities"
        )


def _events(integrand: Integrand, total: CrossSection, weight_size: float, kept: Accepted) -> Events:
    densities = integrand.run.beams.pdf
    number = integrand.setup.reaction.number
    return Events(
        **{name: getattr(kept.records, name) for name in PER_EVENT},
        cross_section_pb=total.cross_section_pb,
        error_pb=total.error_pb,
        weight_size_pb=weight_size,
        process_number=1 if number is None else number,
        seed=total.seed,
        repeated=int(kept.is_repeat.sum()),
        process=integrand.setup,
        sqrts=integrand.run.beams.sqrts,
        cuts=total.cuts,
        asked_helicities=integrand.run.helicities,
        polarization=total.polarization,
        pdf=total.pdf,
        pdf_id=densities.lhapdf_id if densities else 0,
        scale=total.scale,
        beams=total.beams,
        energies=total.energies,
        isr=total.isr,
        weight_groups=weight_groups(integrand.run),
        renormalization_scale=total.renormalization_scale,
        width_scheme=total.width_scheme,
        frame=total.frame,
        mass_window=total.mass_window,
        notes=(*total.notes, *_notes_on_weights(integrand), *notes_on_ids(integrand.run.models.ids)),
        weights=dict(
            zip(
                integrand.run.models.ids,
                kept.records.ratios.T * kept.records.signs * weight_size,
                strict=True,
            )
        ),
    )


def event_stream(integrand: Integrand, count: int, options: RunOptions) -> Iterator[Events]:
    """The options are checked at once, and the work begins with the first piece."""
    return _stream(integrand, count, chosen_seed(options.seed), thread_count(options.jobs), options)


def _stream(
    integrand: Integrand, count: int, seed: int, threads: int, options: RunOptions
) -> Iterator[Events]:
    with workers_for(threads, options.scheduler) as workers:
        yield from EventSource(integrand, seed, workers, options.progress).pieces(count)


class EventSource:
    """An integrand whose cross section has been found, so that it can give any number of events."""

    def __init__(self, integrand: Integrand, seed: int, workers: Workers, progress: Progress | None) -> None:
        self._integrand = integrand
        self._workers = workers
        self._step = step = _finished_step(integrand, seed, workers, progress)
        self.total = result_of(integrand, step, seed)
        self.weight_size = self.total.cross_section_pb
        if integrand.has_sign:
            self.weight_size = float(step.tally.sums.sizes[0] * integrand.unit / step.tally.points)

    def pieces(self, count: int) -> Iterator[Events]:
        integrand = self._integrand
        repeated = 0
        moments = np.zeros((2, len(integrand.run.models.ids)))
        for kept in accepted(integrand, self._step, count, self.total.seed, self._workers):
            events = _events(integrand, self.total, self.weight_size, kept)
            repeated += events.repeated
            moments += [kept.records.ratios.sum(axis=0), (kept.records.ratios**2).sum(axis=0)]
            yield events
        warn_of_wider_peaks(
            (each.setup.reaction for each in integrand.contributions),
            integrand.run.models.central,
            integrand.run.models.variations,
            integrand.run.mass_window,
            has_fixed_energy=not integrand.run.beams.has_spectrum,
        )
        if not integrand.has_sign:
            _warn_of_uneven_weights(integrand, self.total, moments, count)
        if repeated > max(_MANY_REPEATED * count, 2):
            warn(
                f"{repeated:,} of the {count:,} events repeat a point whose weight was above the assumed "
                "maximum; the sample has no bias, but fluctuates more than its size suggests; "
                "a smaller --rel-error lessens that"
            )


def _warn_of_uneven_weights(integrand: Integrand, total: CrossSection, moments: Floats, count: int) -> None:
    """`moments` are the sums, over all events, of each further weight over the central one and of its square.

    A model that lives where there are few events has uneven weights, or misses its integrated cross section.
    """
    models = integrand.run.models
    results = [*total.variations, *total.expansion.values()]
    poor = []
    for name, is_square, result, (ratios, squares) in zip(
        models.ids, models.is_square[1:], results, moments.T, strict=True
    ):
        if not is_square or result.cross_section_pb <= _MOST_PULL * result.error_pb:
            continue
        effective = ratios**2 / squares if squares else 0.0
        share = ratios / count * total.cross_section_pb / result.cross_section_pb
        spread = math.hypot(max(1, effective) ** -0.5, 2 * integrand.run.rel_error)
        if effective < _LEAST_EFFECTIVE_SHARE * count or share < 1 - _MOST_PULL * spread:
            poor.append(
                (
                    effective,
                    f"{name} ({effective:,.0f} effective events, with {share:.0%} of its cross section)",
                )
            )
    if poor:
        named = [text for _, text in sorted(poor)[:_NAMED_MODELS]]
        others = f" and {len(poor) - len(named)} more" if len(poor) > len(named) else ""
        warn(
            f"the weights of these {count:,} events are too uneven to represent {', '.join(named)}{others}; "
            "make more events, or take a central model that is nearer"
        )


def joined(stream: Iterator[Events]) -> Events:
    parts = list(stream)
    arrays: Any = {name: np.concatenate([getattr(part, name) for part in parts]) for name in PER_EVENT}
    weights = {name: np.concatenate([part.weights[name] for part in parts]) for name in parts[0].weights}
    return replace(parts[0], **arrays, weights=weights, repeated=sum(part.repeated for part in parts))

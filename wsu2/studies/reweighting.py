"""The weights of events in other models: each event's weight times |M|^2 there, over the central |M|^2."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np

from wsu2.engine.batch import run_batch
from wsu2.engine.chains.job import ChainJob
from wsu2.engine.job import FRAMES, Job
from wsu2.engine.values import AnyJob, screened
from wsu2.engine.variations import ModelSet
from wsu2.errors import InputError
from wsu2.kinematics.points import Floats, Points
from wsu2.numerics.precision import AUTO, DOUBLE
from wsu2.theory.chains.chain import Chain
from wsu2.theory.chains.frames import parse_frame
from wsu2.theory.chains.windows import warn_of_wider_peaks, width_ratios, with_mass_window
from wsu2.theory.expansion import Expansion
from wsu2.theory.helicities import is_sum, label
from wsu2.theory.model import Model, inputs_of, model_from
from wsu2.theory.operators import OPERATORS
from wsu2.theory.reaction import Reaction
from wsu2.theory.setup import Setup
from wsu2.theory.variations import Variation

_KEPT_JOBS = 4096  # pairs of a subprocess and its helicities
_ROUNDING = 1e-12  # of the length of a vector of weights


class NoRatio(InputError):
    """The central |M|^2 of an event is 0."""


class EventRatios(NamedTuple):
    """Both have the shape (points, variations + terms)."""

    whole: Floats
    even: Floats  # for a change of operators, without their interference, which hides how their square grows


def _mirrored(central: Model, variation: Variation) -> Model:
    """The model whose operators differ from the central ones by the opposite amounts."""
    changed = variation.changes.keys() & OPERATORS
    opposite = {key: 2 * float(getattr(central, key)) - variation.changes[key] for key in changed}
    return model_from(inputs_of(variation.model) | opposite)


class Ratios:
    """|M|^2 of each variation and each term, over that of the central model."""

    def __init__(
        self,
        central: Model,
        variations: Sequence[Variation],
        expansion: Expansion,
        threads: int,
        mass_window: float,
    ) -> None:
        self._variations = variations
        self._mass_window = mass_window  # with which the events were made
        self._chains: set[Reaction] = set()  # that the events have had
        self._energies = [math.inf, 0.0]  # the least and the most, of the first leg of a chain
        self._of_operators = [at for at, each in enumerate(variations) if each.changes.keys() & OPERATORS]
        mirrors = [_mirrored(central, variations[at]) for at in self._of_operators]  # they cost no evaluation
        self._models = ModelSet.of([central, *(each.model for each in variations), *mirrors], expansion)
        self._threads = threads
        self._jobs = lru_cache(_KEPT_JOBS)(self._new_jobs)

    def _new_jobs(self, reaction: Reaction, convention: str, helicities: str, frame: str) -> Sequence[AnyJob]:
        reaction = with_mass_window(reaction, self._mass_window)
        if not isinstance(reaction, Chain):
            return self._models.jobs(
                Setup(reaction, self._models.models[0], convention), helicities, frame=frame
            )
        jobs = [
            ChainJob(
                Setup(reaction, each.model, convention),
                helicities,
                frame=parse_frame(reaction, frame, FRAMES),
                expansion=each.expansion,
                beside_unitary_gauge=self._models.has_unitary_gauge,
                lifts=True,
            )
            for each in self._models.evaluations
        ]
        return [replace(job, by_order=len(job.coupling_orders) > 1) for job in jobs]

    def _values(self, points: Points, job: AnyJob) -> Floats:
        if job.by_order and isinstance(job, Job):
            # Colour can cancel an interference exactly, so only the sum of the orders is tested.
            self._values(points, replace(job, by_order=False))
            return np.asarray(run_batch(job, points, 1, self._threads).values, float)
        # An interference may be 0, which no precision would give a digit.
        precision = DOUBLE if job.outputs > 1 or isinstance(job, ChainJob) else AUTO
        return np.asarray(screened(job, points, precision, self._threads), float)

    def at(
        self,
        setup: Setup,
        mixture: Sequence[tuple[float, str]],
        frame: str,
        points: Points,
        alpha_s: Floats | None = None,
        radiated_bosons: int = 0,
    ) -> EventRatios:
        """For configurations of helicities with their weights.

        Each point's `alpha_s` stands for the central model's, and that of a variation keeps its ratio to it.
        `radiated_bosons` counts the W and Z that come from lepton beams, whose densities have a factor g^2.
        """
        factors = None if alpha_s is None else alpha_s / float(self._models.models[0].alpha_s)
        evaluate = partial(self._values, points)
        squared = np.zeros((len(points), self._models.columns))
        for weight, helicities in mixture:
            jobs = self._jobs(setup.reaction, setup.convention, helicities, frame)
            squared += weight * self._models.squared(jobs, evaluate, factors)
        vanishing = np.flatnonzero(squared[:, 0] == 0)
        if len(vanishing):
            mend = "check its card and its particles"
            if not is_sum(helicities):
                mend = f"its helicities are {label(helicities)}, so check them, or give --helicities sum"
            raise NoRatio(
                f"{points.place(int(vanishing[0]))}: |M|^2 of {setup.reaction} is 0 in the central model, "
                f"which cannot have made this event, so there is no ratio; {mend}"
            )
        models = self._models.models
        squared[:, : len(models)] *= [
            (float(each.g) / float(models[0].g)) ** (2 * radiated_bosons) for each in models
        ]
        if isinstance(setup.reaction, Chain):
            self._note_chain(setup.reaction, points)
            if not self._mass_window:  # each peak is integrated, and has 1 / Gamma in place of 1 / Gamma^2
                widths = [math.prod(width_ratios(setup.reaction, each, models[0])) for each in models]
                squared[:, : len(models)] *= widths
        ratios = squared[:, 1:] / squared[:, :1]
        mirrors = slice(len(self._variations), len(self._variations) + len(self._of_operators))
        whole = np.delete(ratios, mirrors, axis=1)
        even = whole.copy()
        even[:, self._of_operators] = (whole[:, self._of_operators] + ratios[:, mirrors]) / 2
        return EventRatios(whole, even)

    def _note_chain(self, chain: Chain, points: Points) -> None:
        self._chains.add(chain)
        energies = points.momenta[:, 0, 0]
        self._energies = [min(self._energies[0], energies.min()), max(self._energies[1], energies.max())]

    def warn_of_wider_peaks(self) -> None:
        warn_of_wider_peaks(
            self._chains,
            self._models.models[0],
            self._variations,
            self._mass_window,
            has_fixed_energy=math.isclose(*self._energies),
        )


class WeightSummary(NamedTuple):
    """What one weight gives over all events."""

    id: str
    ratio: float  # of its sum to that of the events' own weights
    ratio_error: float
    effective_events: float  # (sum w)^2 / sum w^2
    cross_section_pb: float | None  # the ratio times the file's cross section, if it states one


class WeightSums:
    """Running sums of the events' own weights w and of each new weight v."""

    def __init__(self, columns: int) -> None:
        self._w = 0.0
        self._ww = 0.0
        self._v = np.zeros(columns)
        self._vv = np.zeros(columns)
        self._vw = np.zeros(columns)

    def add(self, own: Floats, new: Floats) -> None:
        self._w += float(own.sum())
        self._ww += float(own @ own)
        self._v += new.sum(axis=0)
        self._vv += (new * new).sum(axis=0)
        self._vw += own @ new

    @property
    def total(self) -> float:
        """Of the events' own weights. It is 0 where they cancel to their rounding."""
        return self._w if abs(self._w) > _ROUNDING * math.sqrt(self._ww) else 0.0

    @property
    def effective_events(self) -> float:
        """That of the events' own weights."""
        return self._w**2 / self._ww if self._ww else 0.0

    def summaries(self, ids: Sequence[str], cross_section_pb: float | None) -> tuple[WeightSummary, ...]:
        """The ratio r has the variance sum (v - r w)^2 / (sum w)^2. It is nan where sum w is 0."""
        total = self.total or np.nan
        ratios = self._v / total
        errors = np.sqrt(np.maximum(self._vv - 2 * ratios * self._vw + ratios**2 * self._ww, 0)) / abs(total)
        effective = self._v**2 / np.where(self._vv > 0, self._vv, 1)
        if not self.total:
            cross_section_pb = None
        return tuple(
            WeightSummary(name, ratio, error, count, cross_section_pb and ratio * cross_section_pb)
            for name, ratio, error, count in zip(
                ids, ratios.tolist(), errors.tolist(), effective.tolist(), strict=True
            )
        )

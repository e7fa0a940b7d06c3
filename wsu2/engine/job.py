"""A job: what is asked of each point, with the plans and the constants that answer it."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from wsu2 import limits
from wsu2.engine.kept import plan_for
from wsu2.errors import InputError, choose
from wsu2.kernel.evaluator import TINY
from wsu2.kinematics.points import Floats
from wsu2.numerics.arithmetic import Number, sqrt
from wsu2.numerics.precision import DOUBLE, DOUBLE_DOUBLE, Precision
from wsu2.plans import layout
from wsu2.plans.assembly import Recipe, Target
from wsu2.plans.layout import Plan
from wsu2.rules.constants import constants
from wsu2.rules.gauges import GAUGES
from wsu2.theory.helicities import averaging, count_states, is_list, is_sum
from wsu2.theory.model import Model
from wsu2.theory.reaction import Order
from wsu2.theory.setup import NO_DECOMPOSITION, Setup, color_choices, zero_reason
from wsu2.theory.widths import width_scheme

ASSEMBLIES = ("recursive", "traces")
FRAMES = ("file", "cm")


def needs_unitary_gauge(model: Model) -> bool:
    """Only the unitary gauge has kappa_V and kappa_2V."""
    return not model.kappa_V == model.kappa_2V == 1


def gauge_for(model: Model, asked: str) -> str:
    asked = choose("gauge", asked, GAUGES)
    return "unitary" if needs_unitary_gauge(model) else asked


@dataclass(frozen=True)
class Job:
    setup: Setup
    helicities: str
    target: Target = "recursive"
    gauge: str = "feynman"
    squared: bool = False  # whether an output is one sum of squares, or the two parts of an amplitude
    orders: tuple[Order, ...] = ()
    frame: str = "file"

    @staticmethod
    def of(
        setup: Setup,
        helicities: str,
        target: Target,
        gauge: str,
        squared: bool = False,
        orders: tuple[Order, ...] = (),
        frame: str = "file",
    ) -> "Job":
        """A job that is within the limits. What sums over anything is squared."""
        squared = squared or is_sum(helicities) or (setup.reaction.sums_colors and target in ASSEMBLIES)
        frame = choose("frame", frame, FRAMES)
        job = Job(setup, helicities, target, gauge_for(setup.model, gauge), squared, orders, frame)
        _require_feasible(job)
        return job

    @property
    def is_full(self) -> bool:
        return self.target in ASSEMBLIES

    @cached_property
    def outputs(self) -> int:
        amplitudes = 1 if self.is_full else len(self.orders) * (1 if self.target == "primitives" else 2)
        return amplitudes * (1 if self.squared else count_states(self.helicities))

    @cached_property
    def listed_axis(self) -> tuple[int, ...]:
        """The shape that listed helicities add to a result."""
        return (count_states(self.helicities),) if is_list(self.helicities) else ()

    @cached_property
    def divisor(self) -> int:
        """What `averaged` divides by."""
        return averaging(self.setup.reaction, self.helicities).total

    def only(self, outputs: list[int]) -> tuple["Job", list[int]]:
        """A job for just the orders of these outputs, and their places among its own outputs."""
        if self.is_full:
            return self, outputs
        each = self.outputs // len(self.orders)
        places = {order: place for place, order in enumerate(dict.fromkeys(i // each for i in outputs))}
        job = replace(self, orders=tuple(self.orders[order] for order in places))
        return job, [places[i // each] * each + i % each for i in outputs]

    @cached_property
    def plans(self) -> tuple[tuple[Plan, int], ...]:
        """Plans whose results are added up, each a number of times. Only a colour sum has several."""
        reaction, model = self.setup.reaction, self.setup.model
        recipe = Recipe(
            self.target,
            self.gauge,
            reaction.colors,
            self.helicities,
            reaction.incoming,
            self.setup.convention,
            self.orders,
            self.squared,
            in_centre_of_mass=self.frame == "cm",
            hypercharge=model.has_photon,
            standard_potential=model.kappa_3 == model.kappa_4 == 1,
        )
        if not self.is_full:
            return ((plan_for(recipe), 1),)
        choices = {} if zero_reason(self.setup) else color_choices(self.setup)
        return tuple((plan_for(recipe._replace(colors=colors)), times) for colors, times in choices.items())

    @cached_property
    def cost(self) -> int:
        return sum(plan.cost for plan, _ in self.plans)

    def constants(self, plan: Plan, precision: Precision) -> list[Number]:
        """The first cells of an evaluation."""
        number, reaction, model = precision.number, self.setup.reaction, self.setup.model
        zero, one, masses = number(0), number(1), [number(mass) for mass in reaction.masses(model)]
        halves, odd = divmod(plan.root2_power - (reaction.size - 2), 2)
        factor = math.prod([number(model.g)] * (reaction.size - 2), start=one * 2.0**halves)
        sides = (masses[: reaction.incoming], masses[reaction.incoming :])
        settings = layout.Settings(
            factor=factor * sqrt(number(2)) if odd else factor,
            epsilon=one * precision.epsilon,
            smallest=one * (TINY if precision.halves else 0),
            cos_up=-one if self.setup.convention == "paper" else one,
            threshold=max((sum(side) for side in sides if len(side) > 1), key=float),
        )
        cells = [zero] * layout.CONSTANTS + [*constants(model, number), *settings]
        cells[layout.ONE], cells[layout.ROOT_HALF] = one, sqrt(number(0.5))
        cells += [one * weight for weight in plan.weights]
        return cells + [zero] * (layout.MASSES - len(cells)) + masses

    @cached_property
    def in_double(self) -> tuple[tuple[Plan, int, Floats], ...]:
        """The plans, with their constants as the compiled kernel takes them."""
        return tuple((plan, times, np.array(self.constants(plan, DOUBLE))) for plan, times in self.plans)

    @cached_property
    def in_double_double(self) -> tuple[tuple[Plan, int, Floats], ...]:
        return tuple(
            (plan, times, np.array([(x.high, x.low) for x in self.constants(plan, DOUBLE_DOUBLE)]))
            for plan, times in self.plans
        )


def _require_feasible(job: Job) -> None:
    reaction, states = job.setup.reaction, count_states(job.helicities)
    legs, many = reaction.size, states > 1
    if reaction.has_fermions or job.setup.model.operators or width_scheme(job.setup) != "none":
        raise InputError("fermions, widths and operators have no amplitudes in this version")
    if job.setup.model.has_photon and job.target not in ("recursive", "ward"):
        raise InputError(
            f"{'the sum over traces needs' if job.target == 'traces' else 'primitives need'} "
            f"colour ordering, but {NO_DECOMPOSITION}; "
            "ask for the full amplitude by the recursive assembly, or use --model paper"
        )
    if job.is_full and not reaction.has_full_amplitude:
        raise InputError(
            f"{reaction} has no full amplitude until its plain W legs have colours; "
            "give colors, or 'sum', or ask for a primitive"
        )
    if many:
        limits.require_legs(legs, limits.HELICITY_SUM_LEGS, "a helicity sum", "fix the helicities")
    if job.is_full:
        limits.require_legs(
            legs, limits.AMPLITUDE_LEGS, "a full amplitude", "larger ones have primitives only"
        )
        if reaction.sums_colors:
            limits.require_legs(legs, limits.COLOR_SUM_LEGS, "a colour sum", "fix the colours")
            if many and not is_sum(job.helicities):
                raise InputError(
                    "a sum over colours has no amplitudes to list; fix the colours or the helicities"
                )
    if job.target == "ward":
        limits.require_legs(legs, limits.WARD_LEGS, "the Ward check of a full amplitude")
    if job.target == "traces":
        most = limits.ALL_ORDERS_LEGS - many - 2 * reaction.sums_colors
        limits.require_legs(legs, most, "this sum over traces", "use the recursive assembly")
    if len(job.orders) * states > limits.VALUES_PER_POINT:
        raise InputError(
            f"{len(job.orders):,} primitives of {states:,} helicity states each are too many; "
            f"{limits.VALUES_PER_POINT // states:,} primitives would fit"
        )

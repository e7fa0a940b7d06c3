"""A job: what is asked of each point, with the plans and the constants that answer it."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from wsu2 import limits
from wsu2.engine.constants import plan_constants
from wsu2.engine.kept import plan_for
from wsu2.errors import InputError, choose
from wsu2.kinematics.points import Floats
from wsu2.numerics.arithmetic import Number
from wsu2.numerics.precision import DOUBLE, DOUBLE_DOUBLE, Precision
from wsu2.plans.assembly import Recipe, Target
from wsu2.plans.layout import Plan
from wsu2.rules.gauges import GAUGES
from wsu2.theory.diagrams.gauge import filter_removes_diagrams
from wsu2.theory.flows import color_flows, count_color_flows
from wsu2.theory.helicities import averaging, count_states, is_list, is_sum
from wsu2.theory.model import Model
from wsu2.theory.operators import OPERATORS
from wsu2.theory.reaction import Order
from wsu2.theory.setup import NO_DECOMPOSITION, Setup, feels_kappas, isospin_choices, massive_fermions
from wsu2.theory.subsets import mask_of
from wsu2.theory.tables.rows import Orders
from wsu2.theory.vertices import has_boson_kappas
from wsu2.theory.vertices import needs_unitary_gauge as needs_unitary_gauge
from wsu2.theory.widths import complex_masses, is_damped, require_valid_scheme, resonances, width_scheme

ASSEMBLIES = ("recursive", "traces")
FRAMES = ("file", "cm")


def gauge_for(model: Model, asked: str) -> str:
    asked = choose("gauge", asked, GAUGES)
    return "unitary" if has_boson_kappas(model) else asked


def gauge_of(setup: Setup, asked: str) -> str:
    """With a filter that leaves diagrams out, the result is that of the unitary gauge."""
    gauge = gauge_for(setup.model, asked)
    return "unitary" if feels_kappas(setup) or filter_removes_diagrams(setup) else gauge


def _with_operators(setup: Setup, expansion: tuple[str, ...]) -> Setup:
    """Those of an expansion open their lines even where their own coefficients are 0."""
    if not expansion:
        return setup
    units: dict[str, Any] = dict.fromkeys(expansion, 1.0)
    return Setup(setup.reaction, replace(setup.model, **units), setup.convention)


@dataclass(frozen=True)
class Job:
    setup: Setup
    helicities: str
    target: Target = "recursive"
    gauge: str = "feynman"
    squared: bool = False  # whether an output is one sum of squares, or the two parts of an amplitude
    orders: tuple[Order, ...] = ()
    frame: str = "file"
    by_flow: bool = False  # whether each colour flow of the quarks has its own amplitudes, one after another
    # With the operators f and g, the outputs are the terms 1, f, g, f f, f g and g g of |M|^2.
    expansion: tuple[str, ...] = ()
    operators_only: bool = False  # whether the diagrams without an operator are left out
    widths: str = "none"  # the scheme
    by_order: bool = False  # whether each of `coupling_orders` has its own outputs, within each term

    @staticmethod
    def of(
        setup: Setup,
        helicities: str,
        target: Target,
        gauge: str,
        squared: bool = False,
        orders: tuple[Order, ...] = (),
        frame: str = "file",
        *,
        by_flow: bool = False,
        expansion: tuple[str, ...] = (),
        operators_only: bool = False,
        beside_unitary_gauge: bool = False,
        by_order: bool = False,
    ) -> "Job":
        """A job that is within the limits. What sums over anything is squared.

        `beside_unitary_gauge` says that it is compared with a model that needs that gauge. Both then take
        their widths in the same way.
        """
        reaction = setup.reaction
        _require_definite_legs(setup)
        has_no_amplitude = reaction.sums_isospins or (len(color_flows(setup.diagrams)) > 1 and not by_flow)
        has_no_amplitude = has_no_amplitude or (setup.diagrams.drops_products and not by_flow)
        squared = (
            squared or is_sum(helicities) or bool(expansion) or (has_no_amplitude and target in ASSEMBLIES)
        )
        gauge = gauge_of(_with_operators(setup, expansion) if reaction.constraints else setup, gauge)
        if target == "ward":
            gauge = _ward_gauge(setup)
        widths = width_scheme(setup, "unitary" if beside_unitary_gauge else gauge)
        if beside_unitary_gauge and setup.model.widths == "resonant":
            gauge = "unitary"
        frame = choose("frame", frame, FRAMES)
        job = Job(
            setup,
            helicities,
            target,
            gauge,
            squared,
            orders,
            frame,
            by_flow,
            tuple(expansion),
            operators_only,
            widths,
            by_order,
        )
        _require_feasible(job)
        return job

    @property
    def is_full(self) -> bool:
        return self.target in ASSEMBLIES

    @cached_property
    def outputs(self) -> int:
        amplitudes = 1 if self.is_full else len(self.orders) * (1 if self.target == "primitives" else 2)
        if self.by_flow:
            amplitudes = len(color_flows(self.setup.diagrams))
        if self.expansion:
            amplitudes = math.comb(len(self.expansion) + 2, 2)
        if self.by_order:
            amplitudes *= len(self.coupling_orders)
        return amplitudes * (count_states(self.helicities) if is_list(self.helicities) else 1)

    @cached_property
    def coupling_orders(self) -> tuple[Orders, ...]:
        """Those of the terms of |M|^2, with no NP, or of the amplitudes if the job is not squared."""
        diagrams = _with_operators(self.setup, self.expansion).diagrams
        if self.squared:
            return tuple(sorted({a.plus(b)._replace(NP=0) for a, b in diagrams.products}))
        return tuple(sorted(diagrams.orders))

    @cached_property
    def has_sign(self) -> bool:
        """Whether its orders keep an interference without both squares, so that the sum can be negative."""
        return _with_operators(self.setup, self.expansion).diagrams.drops_products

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
        if not self.is_full:
            return ((plan_for(self._recipe(self.setup.reaction.isospins)), 1),)
        choices = {self.setup.reaction.isospins: 1} if self.expansion else isospin_choices(self.setup)
        plans = ((plan_for(self._recipe(colors)), times) for colors, times in choices.items())
        return tuple((plan, times) for plan, times in plans if len(plan.zeros) < self.outputs)

    def _recipe(self, colors: tuple[str, ...]) -> Recipe:
        setup = self.setup
        reaction = setup.reaction
        model = setup.model
        if colors != reaction.isospins:
            setup = Setup(replace(reaction, isospins=colors), model, setup.convention)
        setup = _with_operators(setup, self.expansion)
        with_widths = [(mask_of(legs), particle) for legs, particle in resonances(setup)]
        return Recipe(
            target=self.target,
            gauge=self.gauge,
            diagrams=setup.diagrams,
            helicities=self.helicities,
            convention=setup.convention,
            orderings=self.orders,
            squared=self.squared,
            in_centre_of_mass=self.frame == "cm",
            standard_potential=model.kappa_3 == model.kappa_4 == 1,
            complex_masses=complex_masses(setup),
            resonances=frozenset(line for line in with_widths if not is_damped(self.widths, line[1])),
            damped=frozenset(line for line in with_widths if is_damped(self.widths, line[1])),
            expansion=self.expansion,
            operators_only=self.operators_only,
            by_order=self.coupling_orders if self.by_order else (),
        )

    @cached_property
    def zeros(self) -> list[int]:
        """The outputs that are exactly zero, such as configurations that chirality forbids."""
        if len(self.plans) != 1 or not self.is_full:
            return []
        return list(self.plans[0][0].zeros)

    @cached_property
    def cost(self) -> int:
        return sum(plan.cost for plan, _ in self.plans)

    def constants(self, plan: Plan, precision: Precision) -> list[Number]:
        return plan_constants(self.setup, plan, precision)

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


def _require_definite_legs(setup: Setup) -> None:
    reaction = setup.reaction
    for leg, particle in enumerate(reaction.particles):
        if particle.members:
            raise InputError(
                f"{reaction.describe_leg(leg)} stands for {', '.join(particle.members)}, which only cross "
                "sections and events add up; for an amplitude, name one of them"
            )
    flows = count_color_flows(reaction.particles)
    if flows > limits.COLOR_FLOWS:
        raise InputError(
            f"a process can have at most {limits.COLOR_FLOWS:,} colour flows, and {reaction} has "
            f"{flows:,}; take fewer gluons"
        )
    fermions = sum(particle.is_fermion for particle in reaction.particles)
    if fermions:
        limits.require_legs(reaction.size, limits.FERMION_LEGS, "a process with fermions")
    if fermions > 2 * limits.FERMION_LINES:
        raise InputError(
            f"a process can have at most {limits.FERMION_LINES} fermion lines, and this one has "
            f"{fermions // 2}"
        )


def _ward_gauge(setup: Setup) -> str:
    """Operators and Yukawa couplings need the Goldstone fields of the Feynman gauge."""
    if not (setup.model.operators or massive_fermions(setup)):
        return "unitary"
    if has_boson_kappas(setup.model):
        subject = "operators" if setup.model.operators else "massive fermions"
        raise InputError(
            f"with {subject} the Ward identity is checked in the Feynman gauge, which has no kappa_V or "
            f"kappa_2V; check the {subject} and the kappas apart"
        )
    return "feynman"


def _require_feasible(job: Job) -> None:
    reaction = job.setup.reaction
    states = count_states(job.helicities)
    legs = reaction.size
    many = states > 1
    if job.setup.model.operators or job.expansion:
        limits.require_legs(legs, limits.OPERATOR_LEGS, "a process with operators")
    for key in job.expansion:
        if key not in OPERATORS or not job.setup.model.has_photon:
            raise InputError(f"{key} is no operator of this model; the operators need --model sm")
    require_valid_scheme(job.setup, job.gauge)
    if job.setup.model.has_photon and job.target not in ("recursive", "ward"):
        raise InputError(
            f"{'the sum over traces needs' if job.target == 'traces' else 'primitives need'} "
            f"colour ordering, but {NO_DECOMPOSITION}; "
            "ask for the full amplitude by the recursive assembly, or use --model paper"
        )
    if reaction.constraints and job.target not in ("recursive", "ward"):
        raise InputError("a filter needs the full amplitude by the recursive assembly, and has no primitives")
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
        if reaction.sums_isospins:
            limits.require_legs(legs, limits.COLOR_SUM_LEGS, "a colour sum", "fix the colours")
            if many and not is_sum(job.helicities):
                raise InputError(
                    "a sum over colours has no amplitudes to list; fix the colours or the helicities"
                )
    has_gluons = job.setup.diagrams.has_gluons
    if has_gluons and count_color_flows(reaction.particles) * states > limits.COLORED_AMPLITUDES:
        raise InputError(
            f"{reaction} has over {limits.COLORED_AMPLITUDES:,} amplitudes of a colour flow and a helicity "
            "configuration; fix some helicities"
        )
    if job.target == "ward":
        limits.require_legs(legs, limits.WARD_LEGS, "the Ward check of a full amplitude")
    if job.target == "traces":
        most = limits.ALL_ORDERS_LEGS - (1 if many else 0) - (2 if reaction.sums_isospins else 0)
        limits.require_legs(legs, most, "this sum over traces", "use the recursive assembly")
    if len(job.orders) * states > limits.VALUES_PER_POINT:
        raise InputError(
            f"{len(job.orders):,} primitives of {states:,} helicity states each are too many; "
            f"{limits.VALUES_PER_POINT // states:,} primitives would fit"
        )

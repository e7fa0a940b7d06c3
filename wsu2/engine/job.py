"""A job: what is asked of each point, with the plans and the constants that answer it."""

import math
from copy import copy
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal

import numpy as np

from wsu2 import limits
from wsu2.errors import InputError
from wsu2.kernel.backend import Backend
from wsu2.kinematics.points import Floats
from wsu2.numerics.arithmetic import Number, sqrt
from wsu2.numerics.precision import DOUBLE, Precision
from wsu2.plans import assembly as plans
from wsu2.plans import layout
from wsu2.plans.assembly import Order
from wsu2.plans.layout import Plan
from wsu2.theory import color
from wsu2.theory.helicities import EXPLICIT, Averaging, averaging, count_states, is_sum
from wsu2.theory.model import Model
from wsu2.theory.reaction import Reaction

ASSEMBLIES = ("recursive", "traces")
Target = Literal["recursive", "traces", "primitives", "ward"]

# A rerun multiplies all momenta and masses by one of these, so that every operation rounds differently.
SCALES = (1.0, 2**0.25, 2**-0.375)
_SMALL = 1e-7  # of a typical amplitude: a smaller one may have come from a cancellation


@dataclass(frozen=True)
class Job:
    reaction: Reaction
    model: Model
    convention: str
    gauge: str
    helicities: str
    target: Target
    squared: bool  # whether an output is one sum of squares, or the two parts of an amplitude
    orders: tuple[Order, ...] = ()
    backend: Backend = field(default_factory=Backend, compare=False)

    def __post_init__(self) -> None:
        legs = self.reaction.size
        if self.is_full and not self.reaction.has_full_amplitude:
            raise InputError(
                f"{self.reaction} has no full amplitude until its plain W legs have colours; "
                "give colors, or 'sum', or ask for a primitive"
            )
        if is_sum(self.helicities):
            limits.require_legs(legs, limits.HELICITY_SUM_LEGS, "a helicity sum", "fix the helicities")
        if self.is_full:
            limits.require_legs(
                legs, limits.AMPLITUDE_LEGS, "a full amplitude", "larger ones have primitives only"
            )
            if self.reaction.sums_colors:
                limits.require_legs(legs, limits.COLOR_SUM_LEGS, "a colour sum", "fix the colours")
        if self.target == "traces":
            most = limits.ALL_ORDERS_LEGS - is_sum(self.helicities) - 2 * self.reaction.sums_colors
            limits.require_legs(legs, most, "this sum over traces", "use the recursive assembly")
        states = count_states(self.helicities)
        if len(self.orders) * states > limits.VALUES_PER_POINT:
            raise InputError(
                f"{len(self.orders):,} primitives of {states:,} helicity states each are too many; "
                f"{limits.VALUES_PER_POINT // states:,} primitives would fit"
            )

    @property
    def is_full(self) -> bool:
        return self.target in ASSEMBLIES

    @cached_property
    def outputs(self) -> int:
        return 1 if self.is_full else len(self.orders) * (2 if self.target == "ward" else 1)

    @cached_property
    def averaging(self) -> Averaging:
        return averaging(self.reaction, self.helicities)

    def only(self, indices: list[int]) -> "Job":
        """The same job for some of its orders."""
        if self.is_full or len(indices) == len(self.orders):
            return self
        return replace(self, orders=tuple(self.orders[i] for i in indices))

    @cached_property
    def _color_choices(self) -> dict[tuple[str, ...], int]:
        if self.reaction.sums_colors:
            return color.summed_colors(self.reaction)
        return {} if color.vanishing_reason(self.reaction.colors) else {self.reaction.colors: 1}

    @cached_property
    def zero_reason(self) -> str | None:
        """Why the result is exactly zero at every point, if it is."""
        if not self.is_full:
            return None
        if not self.reaction.w_legs and not self.model.higgs_self_coupling:
            return "it vanishes: without self-couplings no tree diagram has only Higgs legs"
        if self.reaction.sums_colors:
            return (
                None if self._color_choices else "it vanishes by SU(2) symmetry for every choice of colours"
            )
        return color.vanishing_reason(self.reaction.colors)

    @cached_property
    def plans(self) -> tuple[tuple[Plan, int], ...]:
        """Plans whose results are added up, each a number of times. Only a colour sum has several."""
        legs = plans.Legs(self.helicities, self.reaction.incoming, self.convention)
        if self.zero_reason:
            return ()
        if not self.is_full:
            return (
                ((plans.ward_sides if self.target == "ward" else plans.primitives)(legs, self.orders), 1),
            )
        assemble = plans.trace_sum if self.target == "traces" else plans.full_amplitude
        return tuple((assemble(legs, colors), times) for colors, times in self._color_choices.items())

    @cached_property
    def cost(self) -> int:
        return sum(plan.cost for plan, _ in self.plans)

    def log_sizes(self, energy: float) -> tuple[float, float]:
        """log10 of a typical result, e^(n-2) E^(4-n), and of one that every leg suppresses by mW/E."""
        legs, power = self.reaction.size, 2 if self.squared else 1
        typical = (legs - 2) * math.log10(float(self.model.g) / math.sqrt(2)) + (4 - legs) * math.log10(
            energy
        )
        return power * typical, power * (typical + legs * min(0.0, math.log10(float(self.model.mW) / energy)))

    @cached_property
    def small_size(self) -> tuple[float, float]:
        """The lowest energy of the first legs, and the size at which a result there is unusually small."""
        energy = self.reaction.threshold(self.model) / self.reaction.incoming
        return energy, _SMALL ** (1 + self.squared) * 10 ** min(300.0, self.log_sizes(energy)[0])

    def may_underflow(self, energy: float) -> bool:
        """Whether float64 may lose a result, or the value that it has before the couplings are put in."""
        couplings = (2 if self.squared else 1) * (self.reaction.size - 2) * math.log10(float(self.model.g))
        return self.log_sizes(energy)[1] - max(0.0, couplings) < -270

    @cached_property
    def safe_energy(self) -> float:
        """The leg energy up to which known cancellations leave float64 at least seven digits."""
        mW = float(self.model.mW)
        suppressible = not set(self.helicities) <= set("UL0")
        digits_per_decade = (
            max(4, 2 * self.reaction.size - 4) if self.gauge == "unitary" else 4 if suppressible else 3
        )
        energy = mW * 10 ** (8 / digits_per_decade)
        if float(self.model.mH) > energy:
            return 0.0
        while energy >= mW and self.may_underflow(energy):
            energy /= 2
        return energy if energy >= mW else 0.0

    def constants(self, plan: Plan, precision: Precision, scale: float = 1.0) -> list[Number]:
        """The first cells of an evaluation whose input is multiplied by `scale`."""
        number, legs = precision.number, self.reaction.size
        mW, mH, root2 = number(self.model.mW) * scale, number(self.model.mH) * scale, sqrt(number(2))
        # An amplitude has the dimension 4-n, and is linear in each explicit vector.
        rescaling = number(scale) ** (legs - 4 - self.helicities.count(EXPLICIT))
        halves, odd = divmod(plan.roots - (legs - 2), 2)
        factor = math.prod([number(self.model.g)] * (legs - 2)) * number(2) ** halves * root2**odd * rescaling
        cells = [number(0)] * layout.MASSES + [
            number(mass) * scale for mass in self.reaction.masses(self.model)
        ]
        cells[layout.THETA] = number(1)
        cells[layout.MW], cells[layout.PER_MW], cells[layout.MH2] = mW, 1 / mW, mH * mH
        cells[layout.SELF_COUPLING] = number(int(self.model.higgs_self_coupling))
        cells[layout.FACTOR], cells[layout.EPSILON] = factor, precision.epsilon
        cells[layout.COS_UP] = number(-1 if self.convention == "paper" else 1)
        cells[layout.SAFE_ENERGY] = number(self.safe_energy)
        cells[layout.WEIGHTS : layout.WEIGHTS + len(plan.weights)] = [
            number(1) * weight for weight in plan.weights
        ]
        return cells

    @cached_property
    def double_runs(self) -> tuple[tuple[tuple[Plan, int, Floats], ...], ...]:
        """For each scale, the plans with their constants as arrays."""
        return tuple(
            tuple((plan, times, np.array(self.constants(plan, DOUBLE, scale))) for plan, times in self.plans)
            for scale in SCALES
        )

    def with_lighter_products(self, share: float) -> "Job":
        """A float64 job with the same plans, whose repair takes the outgoing masses as lower by `share`."""
        job = copy(self)
        runs = tuple((plan, times, constants.copy()) for plan, times, constants in self.double_runs[0])
        for _, _, constants in runs:
            constants[layout.MASSES + self.reaction.incoming :] *= 1 - share
        vars(job)["double_runs"] = (runs,)
        return job

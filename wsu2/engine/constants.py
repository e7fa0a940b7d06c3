"""The numbers of a model that a plan needs, in any precision."""

import math
from functools import cache

from wsu2.kernel.outputs import TINY
from wsu2.numerics.arithmetic import Number, sqrt
from wsu2.numerics.complex import Complex
from wsu2.numerics.precision import Precision
from wsu2.plans import layout
from wsu2.plans.layout import Findings, Plan, Settings, size_of
from wsu2.theory.setup import Setup
from wsu2.theory.tables.constants import Values
from wsu2.theory.tables.couplings import Coupling
from wsu2.theory.widths import complex_masses


def plan_constants(setup: Setup, plan: Plan, precision: Precision) -> list[Number]:
    """The first cells of an evaluation, and then its weights."""
    number = precision.number
    zero = number(0)
    values = Values(setup.model, number, complex_masses(setup))
    cells = [zero] * layout.CONSTANTS
    cells[layout.ONE] = number(1)
    cells[layout.ROOT_HALF] = sqrt(number(0.5))
    real, imaginary = zip(*(constant.parts(zero) for constant in values.constants), strict=True)
    masses = [number(mass) for mass in setup.reaction.masses(setup.model)]
    cells += [*real, *imaginary, *_settings(setup, plan, precision, values, masses)]
    cells += [zero] * size_of(Findings) + masses

    @cache
    def value_of(coupling: Coupling) -> Complex:
        return coupling.value(values)

    return cells + [weight.value(value_of, zero) for weight in plan.weights]


def _settings(
    setup: Setup, plan: Plan, precision: Precision, values: Values, masses: list[Number]
) -> Settings:
    reaction = setup.reaction
    zero, one = precision.number(0), precision.number(1)
    c = values.constants
    power = plan.orders.QED
    size_of_g = c.g.real
    phase = Complex.of(one)
    if c.g.imag is not None:
        size_of_g = sqrt(c.g.real * c.g.real + c.g.imag * c.g.imag)
        phase = values.power(c.g * Complex.of(one / size_of_g), power)
    for _ in range(plan.factor.i_power):
        phase = phase.times_i()
    twos, has_root = divmod(plan.factor.root2_power, 2)
    factor = math.prod([size_of_g] * power, start=one * 2.0**twos)
    if plan.orders.QCD:
        factor = factor * values.power(values.strong, plan.orders.QCD).real
    cos_phase, sin_phase = phase.parts(zero)
    sides = (masses[: reaction.incoming], masses[reaction.incoming :])
    return Settings(
        factor=factor * sqrt(2 * one) if has_root else factor,
        cos_phase=cos_phase,
        sin_phase=sin_phase,
        epsilon=one * precision.epsilon,
        smallest=one * (TINY if precision.floats else 0),
        cos_up=-one if setup.convention == "paper" else one,
        threshold=max((sum(side) for side in sides if len(side) > 1), key=float),
    )

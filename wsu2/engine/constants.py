"""The numbers of a model that a plan needs, in any precision."""

import math
from fractions import Fraction

from wsu2.kernel.outputs import TINY
from wsu2.numerics.arithmetic import Number, sqrt
from wsu2.numerics.complex import Complex
from wsu2.numerics.precision import Precision
from wsu2.plans import layout
from wsu2.plans.layout import Coefficient, Findings, Plan, Settings, Weight, size_of
from wsu2.rules.constants import Constants, constants
from wsu2.theory.operators import OPERATORS
from wsu2.theory.particles import PARTICLES
from wsu2.theory.setup import Setup
from wsu2.theory.widths import has_complex_mass

_GEV_PER_TEV = 1000


def plan_constants(setup: Setup, plan: Plan, precision: Precision) -> list[Number]:
    """The first cells of an evaluation, and then its weights."""
    number = precision.number
    zero = number(0)
    complex_masses = [name[0] for name in ("W+", "Z", "H") if has_complex_mass(setup, PARTICLES[name])]
    c = constants(setup.model, number, complex_masses)
    cells = [zero] * layout.CONSTANTS
    cells[layout.ONE] = number(1)
    cells[layout.ROOT_HALF] = sqrt(number(0.5))
    real, imaginary = zip(*(constant.parts(zero) for constant in c), strict=True)
    masses = [number(mass) for mass in setup.reaction.masses(setup.model)]
    cells += [*real, *imaginary, *_settings(setup, plan, precision, c, masses)]
    cells += [zero] * size_of(Findings) + masses
    factors = {
        factor: Complex.of(cells[factor])
        if isinstance(factor, int)
        else _coefficient(setup, factor, precision, c)
        for factor in {factor for weight in plan.weights for _, factor in weight.terms}
    }
    return cells + [_weight(weight, factors, zero) for weight in plan.weights]


def _settings(setup: Setup, plan: Plan, precision: Precision, c: Constants, masses: list[Number]) -> Settings:
    reaction = setup.reaction
    zero, one = precision.number(0), precision.number(1)
    vertices = reaction.size - 2
    size_of_g = c.g.real
    phase = Complex.of(one)
    if c.g.imag is not None:
        size_of_g = sqrt(c.g.real * c.g.real + c.g.imag * c.g.imag)
        phase = _power(c.g * Complex.of(one / size_of_g), vertices, one)
    for _ in range(plan.factor.i_power):
        phase = phase.times_i()
    twos, has_root = divmod(plan.factor.root2_power - vertices, 2)
    factor = math.prod([size_of_g] * vertices, start=one * 2.0**twos)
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


def _power(base: Complex, exponent: int, one: Number) -> Complex:
    result = Complex.of(one)
    for _ in range(abs(exponent)):
        result = result * (base if exponent > 0 else base.inverse())
    return result


def _coefficient(setup: Setup, wanted: Coefficient, precision: Precision, c: Constants) -> Complex:
    """In GeV and at g = 1, where hypercharge has the field b = t B and v is 2 mW."""
    operator = OPERATORS[wanted.key]
    one = precision.number(1)
    given = one if wanted.is_unit else precision.number(getattr(setup.model, wanted.key))
    value = Complex.of(given / precision.number(_GEV_PER_TEV ** (operator.dimension - 4)))
    value = value * _power(c.g, operator.coupling_power, one)
    value = value * _power(c.t2.root(), -wanted.hypercharge_factors, one)
    return value * _power(0.25 * c.mH2 * c.per_mW * c.per_mW, wanted.potential_power, one)


def _weight(weight: Weight, factors: dict[Coefficient | int, Complex], zero: Number) -> Number:
    total = zero
    for number, factor in weight.terms:
        part = factors[factor].parts(zero)[1 if weight.is_imaginary else 0]
        if isinstance(number, Fraction):
            total = total + part * number.numerator / number.denominator
        else:
            total = total + part * number
    return total

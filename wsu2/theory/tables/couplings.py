"""The numbers on vertices and propagators, as symbols. A plan holds these, and so serves any values."""

from collections.abc import Callable, Collection, Hashable
from fractions import Fraction
from typing import NamedTuple

from wsu2.numerics.arithmetic import Number, sqrt
from wsu2.numerics.complex import Complex
from wsu2.theory.particles import Particle
from wsu2.theory.tables.constants import Values


class Coupling(NamedTuple):
    """The number formula(values, *arguments), where `values` are a model's in the working precision."""

    formula: Callable[..., Complex]
    arguments: tuple[Hashable, ...] = ()
    complex_with: tuple[str, ...] = ()  # it is complex if one of these masses is, or with a phase of mixing

    def times(self, other: "Coupling") -> "Coupling":
        return Coupling(_product, (self, other), self.complex_with + other.complex_with)

    def value(self, values: Values) -> Complex:
        return self.formula(values, *self.arguments)


def _product(values: Values, first: Coupling, second: Coupling) -> Complex:
    return first.value(values) * second.value(values)


def _one(values: Values) -> Complex:
    return values.real(1)


def _root_half(values: Values) -> Complex:
    return Complex.of(sqrt(values.number(0.5)))


ONE = Coupling(_one)
ROOT_HALF = Coupling(_root_half)


def parameter(key: str) -> Coupling:
    return Coupling(Values.parameter, (key,))


def _gauge_couplings(values: Values, qed: int, qcd: int) -> Complex:
    return values.power(values.constants.g, qed) * values.power(values.strong, qcd)


def of_orders(qed: int, qcd: int) -> Coupling:
    """These powers of the gauge couplings."""
    return Coupling(_gauge_couplings, (qed, qcd), complex_with=("mW",)) if qed or qcd else ONE


def mass(particle: Particle) -> Coupling:
    return Coupling(Values.mass, (particle.mass, particle.width), complex_with=(str(particle.mass),))


def squared_mass(particle: Particle) -> Coupling:
    if particle.mass is None:
        return Coupling(Values.real, (0,))
    return Coupling(Values.squared_mass, (particle.mass, particle.width), complex_with=(particle.mass,))


def pole(particle: Particle) -> Coupling:
    """m^2 - i m Gamma"""
    return Coupling(Values.pole, (particle.mass, particle.width))


def _squared_edge(values: Values, mass: str, width: str, widths: float) -> Complex:
    edge = values.real(
        max(0.0, float(getattr(values.model, mass)) + widths * float(getattr(values.model, width)))
    )
    return edge * edge


def squared_edge(particle: Particle, widths: float) -> Coupling:
    """The square of the mass that lies that many widths from the particle's."""
    return Coupling(_squared_edge, (particle.mass, particle.width, widths))


class Weight(NamedTuple):
    """The real or the imaginary part of a sum of numbers, each times a coupling."""

    terms: tuple[tuple[Fraction | float, Coupling], ...]
    is_imaginary: bool = False

    @staticmethod
    def of(number: Fraction | float, coupling: Coupling = ONE) -> "Weight":
        return Weight(((number, coupling),))

    def __neg__(self) -> "Weight":
        return self._replace(terms=tuple((-number, coupling) for number, coupling in self.terms))

    @property
    def parts(self) -> tuple["Weight", "Weight"]:
        return self, self._replace(is_imaginary=True)

    def is_complex(self, complex_keys: Collection[str]) -> bool:
        return any(key in complex_keys for _, coupling in self.terms for key in coupling.complex_with)

    def value(self, couplings: Callable[[Coupling], Complex], zero: Number) -> Number:
        total = zero
        for number, coupling in self.terms:
            part = couplings(coupling).parts(zero)[1 if self.is_imaginary else 0]
            if isinstance(number, Fraction):
                total = total + part * number.numerator / number.denominator
            else:
                total = total + part * number
        return total


UNIT = Weight.of(1.0)

"""The numbers that the rules and the couplings take from a model. With complex masses, most are complex."""

from collections.abc import Callable, Collection
from decimal import Context
from functools import cached_property

from wsu2 import limits
from wsu2.numerics.arithmetic import Number
from wsu2.numerics.complex import Complex
from wsu2.rules.constants import Constants
from wsu2.theory.model import Model
from wsu2.theory.parameters import Real, exact, strong_coupling

_UNROUNDED = Context(prec=2 * limits.NUMBER_LENGTH)


class Values:
    """Each is a Complex, in the working precision to which `number` converts.

    `complex_masses` holds the keys of the masses whose m^2 is m^2 - i m Gamma everywhere.
    """

    def __init__(
        self, model: Model, number: Callable[[object], Number], complex_masses: Collection[str]
    ) -> None:
        self.model = model
        self.number = number
        self.complex_masses = complex_masses

    def real(self, value: object) -> Complex:
        return Complex.of(self.number(value))

    def parameter(self, key: str) -> Complex:
        return self.real(getattr(self.model, key))

    def _difference(self, a: Real, b: Real) -> Complex:
        """It is taken before the numbers are rounded, so it keeps its digits."""
        return self.real(_UNROUNDED.subtract(exact(a), exact(b)))

    def _shift(self, mass: str, width: str) -> Complex:
        return -(self.parameter(mass) * self.parameter(width)).times_i()

    def pole(self, mass: str, width: str) -> Complex:
        """m^2 - i m Gamma"""
        m = self.parameter(mass)
        return m * m + self._shift(mass, width)

    def squared_mass(self, mass: str, width: str | None) -> Complex:
        if width and mass in self.complex_masses:
            return self.pole(mass, width)
        m = self.parameter(mass)
        return m * m

    def mass(self, mass: str, width: str | None) -> Complex:
        return (
            self.pole(mass, width).root() if width and mass in self.complex_masses else self.parameter(mass)
        )

    @cached_property
    def strong(self) -> Complex:
        return self.real(strong_coupling(self.model.alpha_s))

    def power(self, base: Complex, exponent: int) -> Complex:
        result = self.real(1)
        for _ in range(abs(exponent)):
            result = result * (base if exponent > 0 else base.inverse())
        return result

    @cached_property
    def constants(self) -> Constants:
        """With complex masses the electric charge stays real."""
        model = self.model
        real = self.real
        mW, mZ, g = map(self.parameter, ("mW", "mZ", "g"))
        mW2 = self.squared_mass("mW", "width_W")
        mH2 = self.squared_mass("mH", "width_H")
        splitting = self._difference(model.mZ, model.mW) * (mZ + mW)  # mZ^2 - mW^2
        if "mW" in self.complex_masses:
            charge = g * splitting.root() * mZ.inverse()
            splitting = splitting + self._shift("mZ", "width_Z") - self._shift("mW", "width_W")
            mW = mW2.root()
            mZ = self.pole("mZ", "width_Z").root()
            g = charge * mZ * splitting.root().inverse()
        per_mW = mW.inverse()
        t2 = splitting * mW2.inverse()
        cw = mW * mZ.inverse()
        photon_share = t2.root() * cw
        # Expanding about the nearer potential keeps large terms from cancelling. HHH decides, since it can
        # occur without HHHH.
        standard = 1 if float(model.kappa_3) > 0.5 else 0
        return Constants(
            zero=real(0),
            third=real(3).inverse(),
            mW=mW,
            per_mW=per_mW,
            mW2=mW2,
            mH2=mH2,
            mH2_pole=self.pole("mH", "width_H"),
            t2=t2,
            cw2=cw * cw,
            per_cw=mZ * per_mW,
            z_in_w3=cw,
            z_in_b=-t2 * cw,
            photon_in_w3=photon_share,
            photon_in_b=photon_share,
            kappa_V=real(model.kappa_V),
            kappa_2V=real(model.kappa_2V),
            kappa_3=real(model.kappa_3),
            kappa_4=real(model.kappa_4),
            standard=real(standard),
            linear=real(1 - standard) * mH2,
            quadratic=1.5 * self._difference(model.kappa_3, standard) * mH2 * per_mW,
            cubic=0.5 * self._difference(model.kappa_4, standard) * mH2 * per_mW * per_mW,
            g=g,
        )

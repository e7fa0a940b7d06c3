"""The numbers that the rules take from a model. With complex masses, most of them are complex."""

from collections.abc import Callable, Collection
from decimal import Context
from typing import NamedTuple

from wsu2 import limits
from wsu2.numerics.arithmetic import Number
from wsu2.numerics.complex import Complex
from wsu2.theory.model import Model
from wsu2.theory.parameters import Real, exact

_UNROUNDED = Context(prec=2 * limits.NUMBER_LENGTH)


class Constants(NamedTuple):
    zero: Number
    third: Number
    mW: Number
    per_mW: Number
    mW2: Number
    mZ2: Number
    mH2: Number
    mW2_pole: Number  # m^2 - i m Gamma, for the lines that resonate
    mZ2_pole: Number
    mH2_pole: Number
    t2: Number  # tan^2 of the Weinberg angle
    cw2: Number
    per_cw: Number
    z_in_w3: Number  # the shares of a Z and of a photon in W3 and in b = t B
    z_in_b: Number
    photon_in_w3: Number
    photon_in_b: Number
    kappa_V: Number
    kappa_2V: Number
    kappa_3: Number
    kappa_4: Number
    # The Feynman gauge writes the slope of the potential as `standard` times the Standard Model's, plus
    # linear h + quadratic h^2 + cubic h^3 in the paper's normalization, where v = sqrt2 mW.
    standard: Number
    linear: Number
    quadratic: Number
    cubic: Number
    g: Number  # which plans put back in


def constants(model: Model, number: Callable[[object], Number], complex_masses: Collection[str]) -> Constants:
    """Each is a Complex, in the working precision to which `number` converts.

    `complex_masses` names the bosons whose m^2 is m^2 - i m Gamma everywhere. The electric charge stays real.
    Differences are taken before numbers are rounded, so they keep their digits.
    """

    def real(value: object) -> Complex:
        return Complex.of(number(value))

    def difference(a: Real, b: Real) -> Complex:
        return real(_UNROUNDED.subtract(exact(a), exact(b)))

    masses = {name: real(getattr(model, f"m{name}")) for name in "WZH"}
    shifts = {name: -(masses[name] * real(getattr(model, f"width_{name}"))).times_i() for name in "WZH"}
    poles = {name: masses[name] * masses[name] + shifts[name] for name in "WZH"}
    mW2, mZ2, mH2 = (poles[name] if name in complex_masses else masses[name] * masses[name] for name in "WZH")
    mW, mZ = masses["W"], masses["Z"]
    splitting = difference(model.mZ, model.mW) * (mZ + mW)  # mZ^2 - mW^2
    g = real(model.g)
    if "W" in complex_masses:
        charge = g * splitting.root() * mZ.inverse()
        splitting = splitting + shifts["Z"] - shifts["W"]
        mW, mZ = mW2.root(), mZ2.root()
        g = charge * mZ * splitting.root().inverse()
    per_mW = mW.inverse()
    t2 = splitting * mW2.inverse()
    cw = mW * mZ.inverse()
    # Expanding about the nearer potential keeps large terms from cancelling. HHH decides, since it can occur
    # without HHHH.
    standard = 1 if float(model.kappa_3) > 0.5 else 0
    return Constants(
        zero=real(0),
        third=real(3).inverse(),
        mW=mW,
        per_mW=per_mW,
        mW2=mW2,
        mZ2=mZ2,
        mH2=mH2,
        mW2_pole=poles["W"],
        mZ2_pole=poles["Z"],
        mH2_pole=poles["H"],
        t2=t2,
        cw2=cw * cw,
        per_cw=mZ * per_mW,
        z_in_w3=cw,
        z_in_b=-t2 * cw,
        photon_in_w3=t2.root() * cw,
        photon_in_b=t2.root() * cw,
        kappa_V=real(model.kappa_V),
        kappa_2V=real(model.kappa_2V),
        kappa_3=real(model.kappa_3),
        kappa_4=real(model.kappa_4),
        standard=real(standard),
        linear=real(1 - standard) * mH2,
        quadratic=1.5 * difference(model.kappa_3, standard) * mH2 * per_mW,
        cubic=0.5 * difference(model.kappa_4, standard) * mH2 * per_mW * per_mW,
        g=g,
    )

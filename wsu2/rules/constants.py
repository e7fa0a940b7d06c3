"""The numbers that the rules take from a model."""

from collections.abc import Callable
from decimal import Context
from typing import NamedTuple

from wsu2 import limits
from wsu2.numerics.arithmetic import Number, sqrt
from wsu2.theory.model import Model
from wsu2.theory.parameters import Real, exact

_UNROUNDED = Context(prec=2 * limits.NUMBER_LENGTH)


class Constants(NamedTuple):
    zero: Number
    mW: Number
    per_mW: Number
    mW2: Number
    mZ2: Number
    mH2: Number
    t2: Number  # tan^2 of the Weinberg angle
    cw2: Number
    z_in_w3: Number  # the shares of a Z and of a photon in W3 and in b = t B
    z_in_b: Number
    photon_in_w3: Number
    photon_in_b: Number
    kappa_V: Number
    kappa_2V: Number
    kappa_3: Number
    kappa_4: Number
    # The Feynman gauge writes the slope of the potential as `standard` times the Standard Model's, plus
    # linear h + quadratic h^2 + cubic h^3.
    standard: Number
    linear: Number
    quadratic: Number
    cubic: Number


def constants(model: Model, number: Callable[[object], Number]) -> Constants:
    """`number` converts to the working precision.

    Differences are taken before that, so they keep their digits.
    """

    def difference(a: Real, b: Real) -> Number:
        return number(_UNROUNDED.subtract(exact(a), exact(b)))

    mW, mZ, mH = number(model.mW), number(model.mZ), number(model.mH)
    t2, cw = difference(model.mZ, model.mW) * (mZ + mW) / (mW * mW), mW / mZ
    # Expanding about the nearer potential keeps large terms from cancelling. HHH decides, since it can occur
    # without HHHH.
    standard = int(float(model.kappa_3) > 0.5)
    return Constants(
        zero=number(0),
        mW=mW,
        per_mW=1 / mW,
        mW2=mW * mW,
        mZ2=mZ * mZ,
        mH2=mH * mH,
        t2=t2,
        cw2=cw * cw,
        z_in_w3=cw,
        z_in_b=-t2 * cw,
        photon_in_w3=sqrt(t2) * cw,
        photon_in_b=sqrt(t2) * cw,
        kappa_V=number(model.kappa_V),
        kappa_2V=number(model.kappa_2V),
        kappa_3=number(model.kappa_3),
        kappa_4=number(model.kappa_4),
        standard=number(standard),
        linear=(1 - standard) * mH * mH,
        quadratic=1.5 * difference(model.kappa_3, standard) * mH * mH / mW,
        cubic=0.5 * difference(model.kappa_4, standard) * mH * mH / (mW * mW),
    )

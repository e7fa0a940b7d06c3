"""The numbers that the rules take from a model. With complex masses, most of them are complex."""

from typing import NamedTuple

from wsu2.numerics.arithmetic import Number


class Constants(NamedTuple):
    zero: Number
    third: Number
    mW: Number
    per_mW: Number
    mW2: Number
    mH2: Number
    mH2_pole: Number  # m^2 - i m Gamma, for a Higgs line that resonates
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

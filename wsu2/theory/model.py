"""The parameters of broken SU(2)."""

from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from wsu2 import limits
from wsu2.errors import InputError, quoted
from wsu2.numerics.numerals import positive_number


def parameter(name: str, value: object) -> float | Decimal:
    """A checked mass or coupling: a float where that keeps every digit, otherwise a Decimal."""
    bounds = (limits.SMALLEST_COUPLING, limits.LARGEST_COUPLING) if name == "g" else ()
    exact = positive_number(name, value, *bounds)
    return float(exact) if Decimal(repr(float(exact))) == exact else exact


@dataclass(frozen=True, slots=True)
class Model:
    """Three W bosons of mass `mW` and a Higgs of mass `mH`, in GeV, with the gauge coupling `g`.

    A float stands for its decimal text, so g=0.1 is exactly a tenth at any precision. Longer numbers can be
    given as Decimal, mpmath number or text. HHH and HHHH are left out unless `higgs_self_coupling` is set.
    """

    mW: float | Decimal | str = 80.0
    mH: float | Decimal | str = 114.0
    g: float | Decimal | str = 0.1
    higgs_self_coupling: bool = False

    def __post_init__(self) -> None:
        for name in ("mW", "mH", "g"):
            object.__setattr__(self, name, parameter(name, getattr(self, name)))
        if not isinstance(self.higgs_self_coupling, bool | np.bool_):
            raise InputError(
                f"higgs_self_coupling must be True or False, not {quoted(self.higgs_self_coupling)}"
            )
        object.__setattr__(self, "higgs_self_coupling", bool(self.higgs_self_coupling))

"""The scale of a collision, as a fixed energy or as an observable."""

import numpy as np

from wsu2.errors import InputError, located, quoted
from wsu2.kinematics.points import Floats
from wsu2.numerics.numerals import positive_number
from wsu2.phase_space.expressions.parser import parse
from wsu2.phase_space.expressions.terms import GEV, with_its_unit
from wsu2.phase_space.observables import (
    FunctionObservable,
    Observable,
    function_name,
    observable_of,
    require_short_text,
)
from wsu2.theory.reaction import Reaction

_ONE_VALUE = "give its legs a rank, as in pt(j[1]), or take min, max or sum over them, as in max(pt(j))"


def parse_scale(reaction: Reaction, given: object, frame: str = "cm") -> float | Observable:
    """A number is in GeV."""
    if callable(given):
        return FunctionObservable(function_name(given), given)
    if not isinstance(given, str):
        return float(positive_number("the scale", given))
    text = require_short_text(given, "the scale", "ht/2")
    with located(f"the scale {quoted(text)}"):
        term, mentions = parse(reaction, text)
        if term.is_condition or term.power not in (None, GEV):
            fault = "this is a condition" if term.is_condition else with_its_unit(term)
            raise InputError(
                f"it must be an energy, as 91.2, shat/2 and sqrt(pt(j[1])*pt(j[2])) are, but {fault}"
            )
        if mentions:
            return observable_of(reaction, term._replace(text=text), mentions, frame)
    return float(positive_number("the scale", term.node))


def of_subprocess(scale: Observable, subprocess: Reaction) -> Observable:
    """It must have one value there."""
    if isinstance(scale, FunctionObservable):
        return scale
    own = scale.of(subprocess)
    count = len(own.choices)
    if not count:
        raise InputError(
            f"the scale {quoted(scale.text)} has no value in {subprocess}, which lacks its legs; "
            "name legs that every subprocess has, or give max(...) a second argument"
        )
    if count > 1:
        raise InputError(f"the scale {quoted(scale.text)} has {count} values in {subprocess}; {_ONE_VALUE}")
    return own


def scales_at(scale: Observable, momenta: Floats) -> Floats:
    values = scale.values(momenta)
    if values.shape[1] != 1:
        raise InputError(
            f"the scale {quoted(scale.text)} gives a point {values.shape[1]} values, and not one"
        )
    is_energy = np.isfinite(values) & (values > 0)
    if not is_energy.all():
        worst = values[~is_energy][0]
        fault = "has no value" if np.isnan(worst) else f"is {worst:.3g} GeV"
        raise InputError(
            f"the scale {quoted(scale.text)} {fault} at a point that passes the cuts; it must be a positive "
            "energy, so change it or cut such points"
        )
    return values[:, 0]

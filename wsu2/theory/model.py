"""The model: the electroweak bosons, of which the paper's broken SU(2) is the limit mZ = mW."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from wsu2.errors import InputError, advice, quoted
from wsu2.theory import cards, parameters
from wsu2.theory.madgraph import in_place_of
from wsu2.theory.operators import OPERATORS
from wsu2.theory.parameters import NAMES, PARAMETERS, STATED, SWITCH, Real, exact


class _Default(float):
    """A value that was not given, and so follows the model's name."""


_NOT_GIVEN = (_Default, type(None))
_MW, _MH, _G = (_Default(PARAMETERS[key].paper) for key in ("mW", "mH", "g"))


@dataclass(frozen=True, init=False, repr=False, eq=False)
class Model:
    """The masses in GeV, the SU(2) coupling `g` and the factors kappa on the Higgs couplings.

    The defaults are the paper's: mZ follows mW, so there is no photon, and HHH and HHHH are left out.
    `higgs_self_coupling` sets kappa_3 and kappa_4 to 1 or 0, and giving one of them makes the other 1.
    `kappa_lambda` is another name of kappa_3.
    `widths` names the scheme in which `width_W`, `width_Z` and `width_H` are used. Any further keyword is the
    coefficient of an operator, such as `fT0` in TeV^-4 or `cW` in TeV^-2.
    `Model.standard()` is the Standard Model. A float stands for its decimal text, so g=0.1 is exactly a
    tenth at any precision. Longer numbers can be given as Decimal, mpmath number or text.
    """

    mW: Real
    mH: Real
    g: Real
    higgs_self_coupling: bool
    name: str
    mZ: Real
    kappa_V: Real
    kappa_2V: Real
    kappa_3: Real
    kappa_4: Real
    widths: str
    width_W: Real
    width_Z: Real
    width_H: Real
    # The inputs, so that after dataclasses.replace a value that only followed from others follows again.
    _inputs: tuple[tuple[str, Any], ...]

    def __init__(
        self,
        mW: Real = _MW,
        mH: Real = _MH,
        g: Real = _G,
        higgs_self_coupling: bool | None = None,
        *,
        mZ: Real | None = None,
        kappa_V: Real = 1.0,
        kappa_2V: Real = 1.0,
        kappa_3: Real | None = None,
        kappa_4: Real | None = None,
        name: str = "paper",
        kappa_lambda: Real | None = None,
        widths: str | None = None,
        width_W: Real | None = None,
        width_Z: Real | None = None,
        width_H: Real | None = None,
        _inputs: tuple[tuple[str, Any], ...] = (),
        **coefficients: Real,
    ) -> None:
        coefficients = parameters.under_own_keys(coefficients)
        arguments = locals() | coefficients
        for key in coefficients.keys() - OPERATORS.keys():
            raise TypeError(f"Model() got an unexpected keyword argument {key!r}")
        given = {
            key: arguments[key]
            for key in (*STATED, *coefficients)
            if not isinstance(arguments[key], _NOT_GIVEN)
        }
        if _inputs:
            before = parameters.resolved(dict(_inputs))
            changes = {key: value for key, value in parameters.read(given).items() if value != before[key]}
            if kappa_lambda is not None:
                changes["kappa_lambda"] = kappa_lambda
            given = parameters.overridden(dict(_inputs), parameters.under_own_keys(changes))
        elif kappa_lambda is not None:
            given = parameters.under_own_keys(given | {"kappa_lambda": kappa_lambda})
        self._fill(given)

    def _fill(self, given: Mapping[str, Any]) -> None:
        values = parameters.resolved(given)
        kept = {"mW", "g", *given}
        inputs = {key: values[key] for key in values if key in kept}
        operators = {key: values[key] for key in OPERATORS if values[key]}
        vars(self).update(values, _inputs=tuple(inputs.items()), _operators=operators)

    @classmethod
    def standard(cls, **changes: Any) -> "Model":
        """The Standard Model with MadGraph's stock parameters, and any changes to them.

        `GF` (in GeV^-2) or `alpha` can stand in for g, and both together fix mW as well.
        """
        return model_from({"name": "sm"} | changes)

    @classmethod
    def from_card(cls, path: str | os.PathLike[str], **changes: Any) -> "Model":
        """The model of a MadGraph param card. Keywords change it, or supply what it lacks.

        A coupling or a particle that wsu2 does not have is refused.
        """
        model: Model = cards.read(path, **changes)
        return model

    def _values(self) -> tuple[Any, ...]:
        """Equal digits are equal, in whichever type they are held."""
        values = (getattr(self, key) for key in STATED)
        return tuple(exact(value) if isinstance(value, float) else value for value in values)

    @property
    def operators(self) -> dict[str, Real]:
        """The coefficients that are not 0."""
        return dict(vars(self)["_operators"])

    def _coefficients(self) -> tuple[tuple[str, Decimal], ...]:
        return tuple((key, exact(value)) for key, value in self.operators.items())

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Model) and (self._values(), self._coefficients()) == (
            other._values(),
            other._coefficients(),
        )

    def __hash__(self) -> int:
        # Equal digits round to equal floats, which are much quicker to hash.
        values = (*(getattr(self, key) for key in STATED), *self.operators.values())
        return hash(tuple([float(value) if isinstance(value, Decimal) else value for value in values]))

    def __repr__(self) -> str:
        on = self.higgs_self_coupling
        if self.name == "sm":
            maker = "Model.standard"
            usual = Model.standard(higgs_self_coupling=on)
            always: tuple[str, ...] = () if on else (SWITCH,)
        else:
            maker = "Model"
            usual = Model(self.mW, higgs_self_coupling=on)
            always = STATED[:4]
        values = zip(STATED, self._values(), usual._values(), strict=True)
        shown = [f"{key}={_literal(own)}" for key, own, other in values if key in always or own != other]
        shown += [f"{key}={_literal(value)}" for key, value in self._coefficients()]
        return f"{maker}({', '.join(shown)})"

    @property
    def has_photon(self) -> bool:
        """Whether mZ > mW. Hypercharge then breaks the global SU(2), and with it the colour decomposition."""
        return self.mZ is not self.mW and exact(self.mZ) > exact(self.mW)


def _literal(value: object) -> str:
    """Digits that a float would lose stand in quotes."""
    if not isinstance(value, Decimal):
        return repr(value)
    return repr(float(value) if exact(float(value)) == value else str(value))


def model_from(inputs: Mapping[str, Any]) -> Model:
    """The model of any inputs, which are named by the keys of the table."""
    inputs = parameters.under_own_keys(inputs)
    for key in inputs.keys() - PARAMETERS.keys():
        mend = in_place_of(key) or advice(key, PARAMETERS)
        raise InputError(f"{quoted(key)} is no parameter of the model; {mend}")
    model = object.__new__(Model)
    model._fill(inputs)
    return model


def inputs_of(model: Model) -> dict[str, Any]:
    """The parameters that were given rather than left to their defaults, and always mW and g."""
    return dict(model._inputs)


def rescaled(model: Model, unit: float) -> Model:
    """The same physics in units of `unit` GeV and at g = 1. Its M lacks g^(n-2) unit^(4-n)."""
    inputs = inputs_of(model) | {"g": 1.0}
    for key, parameter in PARAMETERS.items():
        if parameter.unit == "GeV":
            inputs[key] = float(getattr(model, key)) / unit
    for key, value in model.operators.items():
        inputs[key] = float(value) * operator_scale(model, unit, key)
    return model_from(inputs)


def operator_scale(model: Model, unit: float, key: str) -> float:
    """What a coefficient of 1 becomes in the `rescaled` model."""
    operator = OPERATORS[key]
    return float(model.g) ** operator.coupling_power * unit ** (operator.dimension - 4)


def as_model(model: object) -> Model:
    """A Model, a model's name, or None for the paper's."""
    if isinstance(model, Model):
        return model
    if isinstance(model, str | os.PathLike) and "." in os.fspath(model):
        raise InputError(f"{quoted(model)} is no name of a model; Model.from_card reads a param card")
    if model is None or isinstance(model, str):
        return model_from({"name": NAMES[0] if model is None else model})
    raise InputError(f"model must be a wsu2.Model, 'sm' or 'paper', not {quoted(model)}")

"""The model: the electroweak bosons, of which the paper's broken SU(2) is the limit mZ = mW."""

import inspect
import math
import os
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import TYPE_CHECKING, Any

from wsu2.errors import InputError, advice, quoted
from wsu2.theory import parameters, supplied
from wsu2.theory.madgraph import in_place_of
from wsu2.theory.operators import OPERATORS
from wsu2.theory.parameters import AUTO, NAMES, PARAMETERS, STATED, SWITCH, THEORY, Real, exact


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
    `widths` names the scheme in which `width_W`, `width_Z` and `width_H` are used. A width of "auto" is the
    model's own at tree level. Every other key of a model is a keyword too, such as `mZ`, or an operator's
    coefficient: `fT0` in TeV^-4 or `cW` in TeV^-2.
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
        _inputs: tuple[tuple[str, Any], ...] = (),
        **others: Real | None,
    ) -> None:
        arguments = {"mW": mW, "mH": mH, "g": g, SWITCH: higgs_self_coupling, **others}
        given = {key: value for key, value in arguments.items() if not isinstance(value, _NOT_GIVEN)}
        aliases = {key: given.pop(key) for key in parameters.ALIASES if key in given}
        given = parameters.under_own_keys(given)
        table = parameters.table_of(dict(_inputs))
        for key in given:
            if key not in table or table[key].stands_in:
                raise TypeError(f"Model() got an unexpected keyword argument {key!r}")
        if _inputs:
            before = vars(model_from(dict(_inputs)))
            changes = {
                key: value for key, value in given.items() if table[key].read(key, value) != before[key]
            }
            self._fill(parameters.overridden(dict(_inputs), parameters.under_own_keys(changes | aliases)))
        else:
            self._fill(parameters.under_own_keys(given | aliases))

    def _fill(self, given: Mapping[str, Any]) -> None:
        values = parameters.resolved(given)
        kept = {"mW", "g", *given}
        inputs = {key: values[key] for key in values if key in kept}
        if automatic := _automatic(inputs):
            stable = model_from(inputs | dict.fromkeys(automatic, 0.0))
            values |= {key: supplied.tree_width(stable, key) for key in automatic}
        operators = {key: values[key] for key in OPERATORS if values[key]}
        further = {key: values[key] for key in parameters.further_keys(parameters.table_of(given))}
        # Equal digits round to equal floats, which are much quicker to hash.
        numbers = (*(values[key] for key in STATED), *further.values(), *operators.values())
        floats = tuple([float(value) if isinstance(value, Decimal) else value for value in numbers])
        vars(self).update(
            values, _inputs=tuple(inputs.items()), _operators=operators, _further=further, _floats=floats
        )

    if TYPE_CHECKING:

        def __getattr__(self, key: str) -> Real:
            """Each row of the table of parameters is an attribute."""

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A parameter that an earlier version lacked takes its default."""
        self._fill(dict(state["_inputs"]))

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
        model: Model = supplied.read_card(path, **changes)
        return model

    @property
    def operators(self) -> dict[str, Real]:
        """The coefficients that are not 0."""
        return dict(vars(self)["_operators"])

    @cached_property
    def _values(self) -> dict[str, object]:
        """Equal digits are equal, in whichever type they are held."""
        values = {key: getattr(self, key) for key in STATED} | further_values(self) | self.operators
        return {key: exact(value) if isinstance(value, float) else value for key, value in values.items()}

    def __eq__(self, other: object) -> bool:
        if self is other:
            return True
        if not isinstance(other, Model) or own_theory(self) is not own_theory(other):
            return False
        # A scan makes the same models again and again, from inputs that are quick to compare.
        has_only_floats = not any(isinstance(value, Decimal) for _, value in self._inputs + other._inputs)
        return (has_only_floats and self._inputs == other._inputs) or self._values == other._values

    def __hash__(self) -> int:
        return hash(vars(self)["_floats"])

    def __repr__(self) -> str:
        on = self.higgs_self_coupling
        if self.name != "paper":
            maker = "Model.standard"
            usual = Model.standard(higgs_self_coupling=on, name=self.name)
            always: tuple[str, ...] = () if on else (SWITCH,)
            always += () if self.name == "sm" else ("name",)
        else:
            maker = "Model"
            usual = Model(self.mW, higgs_self_coupling=on)
            always = STATED[:4]
        defaults = usual._values
        shown = [
            f"{key}={_literal(value)}"
            for key, value in self._values.items()
            if key in always or value != defaults.get(key)
        ]
        return f"{maker}({', '.join(shown)})"

    @property
    def has_photon(self) -> bool:
        """Whether mZ > mW. Hypercharge then breaks the global SU(2), and with it the colour decomposition."""
        return self.mZ is not self.mW and exact(self.mZ) > exact(self.mW)


def _signature_with_keys() -> inspect.Signature:
    """So that `help` lists each key of the table as a keyword."""
    *own, others = inspect.signature(Model.__init__).parameters.values()
    first = {"mZ": None, "kappa_V": 1.0, "kappa_2V": 1.0, "kappa_3": None, "kappa_4": None, "name": "paper"}
    keys = [key for key, row in PARAMETERS.items() if not row.stands_in and key not in OPERATORS]
    keywords = [
        inspect.Parameter(key, inspect.Parameter.KEYWORD_ONLY, default=first.get(key))
        for key in dict.fromkeys((*first, *keys, *parameters.ALIASES))
        if key not in (each.name for each in own)
    ]
    return inspect.Signature([*own[:-1], *keywords, own[-1], others])


vars(Model.__init__)["__signature__"] = _signature_with_keys()


def _literal(value: object) -> str:
    """Digits that a float would lose stand in quotes."""
    if not isinstance(value, Decimal):
        return repr(value)
    return repr(float(value) if exact(float(value)) == value else str(value))


def model_from(inputs: Mapping[str, Any]) -> Model:
    """The model of any inputs, which are named by the keys of the table."""
    inputs = parameters.under_own_keys(inputs)
    for key in inputs.keys() - {*parameters.table_of(inputs), THEORY}:
        mend = in_place_of(key) or advice(key, PARAMETERS)
        raise InputError(f"{quoted(key)} is no parameter of the model; {mend}")
    model = object.__new__(Model)
    model._fill(inputs)
    return model


def _automatic(inputs: Mapping[str, Any]) -> list[str]:
    return [key for key, value in inputs.items() if key.startswith("width_") and value == AUTO]


def automatic_widths(model: Model) -> list[str]:
    """The keys of those that were given as auto."""
    return _automatic(dict(model._inputs))


def inputs_of(model: Model) -> dict[str, Any]:
    """The parameters that were given rather than left to their defaults, and always mW and g.

    A width that is auto has its number here, which then stays as it is in a model that is made from them.
    """
    return dict(model._inputs) | {key: getattr(model, key) for key in automatic_widths(model)}


def changed(model: Model, changes: Mapping[str, Any]) -> Model:
    """With a user's changes, which a width that is auto follows."""
    return model_from(parameters.overridden(dict(model._inputs), changes))


def further_values(model: Model) -> dict[str, Real]:
    """Of the parameters that belong neither to the bosons nor to the operators."""
    return dict(vars(model)["_further"])


def own_theory(model: Model) -> Any:
    """The theory with further rows that the model was given, or None."""
    return vars(model).get(THEORY)


def rescaled(model: Model, unit: float) -> Model:
    """The same physics in units of `unit` GeV and at g = g_s = 1.

    Its M lacks unit^(4-n), and at each order the powers of the two couplings.
    """
    inputs = inputs_of(model) | {"g": 1.0}
    for key, parameter in parameters.table_of(inputs).items():
        if parameter.unit == "GeV":
            inputs[key] = float(getattr(model, key)) / unit
    if model.has_photon:
        inputs["alpha_s"] = 1 / (4 * math.pi)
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

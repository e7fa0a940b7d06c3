"""The table of model parameters, which drives `Model`, the file keys, the options and the reports."""

import math
from collections.abc import Callable, Mapping
from decimal import Context, Decimal, localcontext
from functools import partial
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from wsu2 import limits
from wsu2.errors import InputError, choose, quoted
from wsu2.numerics.numerals import positive_number, real_number
from wsu2.theory.coefficients import is_absent_and_zero
from wsu2.theory.operators import OPERATORS

Real: TypeAlias = float | Decimal | str
_TAU = {"mtau": 1.777}
_CKM = {"ckm_lambda": 0.2253, "ckm_A": 0.808, "ckm_rho": 0.132, "ckm_eta": 0.341}
# MadGraph's restrictions of its Standard Model, by the defaults in which they differ from `sm`.
RESTRICTIONS: dict[str, dict[str, float]] = {
    "sm-default": _TAU,
    "sm-no_b_mass": _TAU | {"mb": 0.0},
    "sm-no_tau_mass": {},
    "sm-no_masses": {"mb": 0.0},
    "sm-c_mass": _TAU | {"mc": 1.55},
    "sm-lepton_masses": _TAU | {"me": 0.000511, "mmu": 0.10566},
    "sm-ckm": _TAU | _CKM,
    "sm-zeromass_ckm": _CKM | {"mb": 0.0},
    "sm-ckm_no_b_mass": _TAU | _CKM | {"mb": 0.0},
}
NAMES = ("paper", "sm", *RESTRICTIONS)
SWITCH = "higgs_self_coupling"
SELF_COUPLINGS = ("kappa_3", "kappa_4")
WIDTH_SCHEMES = ("auto", "none", "complex", "resonant", "overall")
AUTO = "auto"  # a width that is the model's own, at tree level
ALIASES = {"kappa_lambda": "kappa_3"}

_DERIVED = Context(prec=40)
_ROOT2 = _DERIVED.sqrt(2)
_PI = Decimal("3.14159265358979323846264338327950288419716939937511")


class LongFloat(float):
    """A float that remembers more digits, which reach mpmath and the reports."""

    text: str

    def __new__(cls, text: str) -> "LongFloat":
        number = super().__new__(cls, text)
        number.text = text
        return number

    def __repr__(self) -> str:
        return self.text

    def __getnewargs__(self) -> tuple[Any]:
        return (self.text,)


class LightMass(LongFloat):
    """A card's mass of a fermion that `sm` keeps massless. Given momenta that lack it overrule it."""


def _exact(parse: Callable[[str, object], Decimal]) -> Callable[[str, object], float | Decimal]:
    """A float where that keeps every digit, otherwise a Decimal."""

    def read_exactly(key: str, value: object) -> float | Decimal:
        exact = parse(key, value)
        if isinstance(value, LongFloat):
            return value
        return float(exact) + 0.0 if Decimal(repr(float(exact))) == exact else exact

    return read_exactly


def _ratio(key: str, value: object) -> Decimal:
    """A coupling, which may be written as 1/137.036."""
    bounds = limits.SMALLEST_COUPLING, limits.LARGEST_COUPLING
    if isinstance(value, str) and value.count("/") == 1:
        value = _DERIVED.divide(*(positive_number(key, part.strip(), *bounds) for part in value.split("/")))
    return positive_number(key, value, *bounds)


def _switch(key: str, value: object) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"{key} must be True or False, not {quoted(value)}")
    return bool(value)


def _not_negative(key: str, value: object) -> Decimal:
    number = real_number(key, value, most=limits.LARGEST_GEV)
    if number < 0:
        raise InputError(f"{key} cannot be negative, as {quoted(value)} is; give 0 for a stable particle")
    return number


def _fermion_mass(key: str, value: object) -> Decimal:
    number = real_number(key, value, most=limits.LARGEST_GEV)
    if number < 0:
        raise InputError(f"{key} cannot be negative, as {quoted(value)} is; give 0 for a massless fermion")
    return positive_number(key, value) if number else number


read_fermion_mass = _exact(_fermion_mass)
read_mass = _exact(positive_number)
read_coupling = _exact(_ratio)
read_number = _exact(partial(real_number, most=limits.LARGEST_KAPPA))


def read_width(key: str, value: object) -> Real:
    if isinstance(value, str) and value.strip().lower() == AUTO:
        return AUTO
    return _exact(_not_negative)(key, value)


class Parameter(NamedTuple):
    """A row gives a parameter its keyword, its option, its key in files and its place in reports."""

    key: str
    meaning: str
    read: Callable[[str, Any], Any]
    paper: Any = None  # the defaults; None where the value follows from others
    sm: Any = None
    unit: str = ""
    stands_in: bool = False  # an input that only fixes other parameters
    has_flag: bool = True  # if not, --set gives it

    @property
    def flag(self) -> str:
        if not self.has_flag:
            return f"--set {self.key}"
        return "--model" if self.key == "name" else flag_of(self.key)


def flag_of(key: str) -> str:
    return f"--{key.lower().replace('_', '-')}"


PARAMETERS = {
    parameter.key: parameter
    for parameter in (
        Parameter("mW", "The W mass", read_mass, 80.0, 80.41900244575616, "GeV"),
        Parameter("mH", "The Higgs mass", read_mass, 114.0, 125.0, "GeV"),
        Parameter("g", "The SU(2) coupling", read_coupling, 0.1, LongFloat("0.65323293034757996")),
        Parameter(SWITCH, "HHH and HHHH, which the paper leaves out", _switch, False, True),
        Parameter("name", "The model", lambda key, value: choose("the model", value, NAMES), "paper", "sm"),
        Parameter(
            "mZ", "The Z mass, which by default is mW in the paper's model", read_mass, None, 91.188, "GeV"
        ),
        Parameter("kappa_V", "The factor on HVV", read_number, 1.0, 1.0),
        Parameter("kappa_2V", "The factor on HHVV", read_number, 1.0, 1.0),
        Parameter("kappa_3", "The factor on HHH; giving it turns the self-couplings on", read_number),
        Parameter("kappa_4", "The factor on HHHH; giving it turns the self-couplings on", read_number),
        Parameter(
            "widths",
            "The scheme of widths: auto, none, complex, resonant or overall",
            lambda key, value: choose(key, value, WIDTH_SCHEMES),
            "auto",
            "auto",
        ),
        Parameter("width_W", "The W width, or auto", read_width, 0.0, 2.0476, "GeV"),
        Parameter("width_Z", "The Z width, or auto", read_width, 0.0, 2.441404, "GeV"),
        Parameter("width_H", "The Higgs width, or auto", read_width, 0.0, 0.006382339, "GeV"),
        Parameter("GF", "The Fermi constant, in place of g", read_coupling, unit="GeV^-2", stands_in=True),
        Parameter("alpha", "The fine-structure constant, in place of g", read_coupling, stands_in=True),
        Parameter("mt", "The top mass", read_fermion_mass, 173.0, 173.0, "GeV"),
        Parameter("mb", "The bottom mass", read_fermion_mass, 4.7, 4.7, "GeV"),
        Parameter("mc", "The charm mass", read_fermion_mass, 0.0, 0.0, "GeV"),
        Parameter("mtau", "The tau mass", read_fermion_mass, 0.0, 0.0, "GeV"),
        Parameter("mmu", "The muon mass", read_fermion_mass, 0.0, 0.0, "GeV"),
        Parameter("me", "The electron mass", read_fermion_mass, 0.0, 0.0, "GeV"),
        Parameter("width_t", "The top width, or auto", read_width, 0.0, 1.4915, "GeV"),
        Parameter(
            "alpha_s", "The strong coupling, where no parton densities give it", read_coupling, 0.118, 0.118
        ),
        Parameter("kappa_t", "The factor on H t t~", read_number, 1.0, 1.0),
        Parameter("kappa_b", "The factor on H b b~", read_number, 1.0, 1.0),
        Parameter("kappa_tau", "The factor on H ta+ ta-", read_number, 1.0, 1.0),
        Parameter("ckm_lambda", "Wolfenstein's lambda, which turns quark mixing on", read_number, 0.0, 0.0),
        Parameter("ckm_A", "Wolfenstein's A", read_number, 0.0, 0.0),
        Parameter("ckm_rho", "Wolfenstein's rho", read_number, 0.0, 0.0),
        Parameter("ckm_eta", "Wolfenstein's eta", read_number, 0.0, 0.0),
        Parameter("ms", "The strange mass", read_fermion_mass, 0.0, 0.0, "GeV", has_flag=False),
        Parameter("mup", "The up mass", read_fermion_mass, 0.0, 0.0, "GeV", has_flag=False),
        Parameter("mdown", "The down mass", read_fermion_mass, 0.0, 0.0, "GeV", has_flag=False),
        Parameter("kappa_c", "The factor on H c c~", read_number, 1.0, 1.0, has_flag=False),
        Parameter("kappa_mu", "The factor on H mu+ mu-", read_number, 1.0, 1.0, has_flag=False),
        Parameter("kappa_e", "The factor on H e+ e-", read_number, 1.0, 1.0, has_flag=False),
        *(
            Parameter(
                key, "The coefficient of an operator", read_number, 0.0, 0.0, operator.unit, has_flag=False
            )
            for key, operator in OPERATORS.items()
        ),
    )
}
# Every report states those of the bosons. An operator's coefficient is stated where it is not 0.
STATED = tuple(PARAMETERS)[: list(PARAMETERS).index("GF")]
THEORY = "theory"  # the key under which inputs hold a theory that has further rows
_STAND_INS = tuple(key for key, each in PARAMETERS.items() if each.stands_in)


def table_of(inputs: Mapping[str, Any]) -> Mapping[str, Parameter]:
    table: Mapping[str, Parameter] = inputs[THEORY].parameters if THEORY in inputs else PARAMETERS
    return table


def further_keys(table: Mapping[str, Parameter]) -> list[str]:
    """Of the parameters that belong neither to the bosons nor to the operators."""
    return [key for key, each in table.items() if not (key in STATED or each.stands_in or key in OPERATORS)]


def exact(value: Real) -> Decimal:
    return Decimal(str(value))


def under_own_keys(given: Mapping[str, Any]) -> dict[str, Any]:
    """The same inputs, each under its key in the table, and without the zeros of operators that it lacks."""
    for alias, key in ALIASES.items():
        if alias in given and key in given:
            raise InputError(f"{alias} is another name of {key}, so give only one of them")
    return {
        ALIASES.get(key, key): value for key, value in given.items() if not is_absent_and_zero(key, value)
    }


def _clash(keys: set[str]) -> str | None:
    """Why these inputs are more than the model has room for, if they are."""
    if "g" in keys and keys & {"GF", "alpha"}:
        return f"{min(keys & {'GF', 'alpha'})} stands in for g, so give only one of them"
    if keys >= {"mW", "GF", "alpha"}:
        return "GF and alpha together fix mW, so leave out one of the three"
    return None


def overridden(lower: Mapping[str, Any], upper: Mapping[str, Any]) -> dict[str, Any]:
    """The inputs of two places, such as a file and the options. Those below give way to those above."""
    inputs = dict(upper)
    if "g" in upper and lower.keys() >= {"GF", "alpha"}:
        inputs.setdefault("mW", resolved(lower)["mW"])
    for key in sorted(lower, key=[*table_of(lower), THEORY].index):
        turned_off = key in SELF_COUPLINGS and (
            upper.get(SWITCH) is False or (upper.get(SWITCH) and lower.get(SWITCH) is False)
        )
        turned_on = key == SWITCH and not upper.keys().isdisjoint(SELF_COUPLINGS)
        gives_way = _clash({key, *inputs}) and not _clash(set(lower))
        if not (turned_off or turned_on or gives_way):
            inputs.setdefault(key, lower[key])
    return inputs


def read(given: Mapping[str, Any]) -> dict[str, Any]:
    """The same inputs, checked and in the types that a model holds."""
    table = table_of(given)
    return {key: value if key == THEORY else table[key].read(key, value) for key, value in given.items()}


def resolved(given: Mapping[str, Any]) -> dict[str, Any]:
    """The value of each stated parameter and of each coefficient, from any inputs."""
    inputs = read(given)
    if clash := _clash(set(inputs)):
        raise InputError(f"there are too many inputs: {clash}")
    name = inputs.get("name", NAMES[0])
    values = {key: each.paper if name == "paper" else each.sm for key, each in table_of(inputs).items()}
    values |= RESTRICTIONS.get(name, {}) | inputs
    kappas = [key for key in SELF_COUPLINGS if key in inputs]
    if inputs.get(SWITCH) is False and any(inputs[key] for key in kappas):
        raise InputError(f"{kappas[0]} turns the Higgs self-couplings on, but they are turned off; drop one")
    for key in SELF_COUPLINGS:
        values[key] = inputs.get(key, float(inputs.get(SWITCH, bool(kappas) or values[SWITCH])))
    values[SWITCH] = any(values[key] for key in SELF_COUPLINGS)
    with localcontext(_DERIVED):
        _derive_couplings(values)
    for key in OPERATORS:
        if values[key] and exact(values["mZ"]) == exact(values["mW"]):
            raise InputError(
                f"the operator {key} needs hypercharge, which exists only where mZ > mW; "
                "use --model sm, or Model.standard in Python"
            )
    _require_unitary_mixing(values)
    for key in _STAND_INS:
        del values[key]
    return values


def _require_unitary_mixing(values: Mapping[str, Any]) -> None:
    if not values["ckm_lambda"]:
        return
    s12, A, rho, eta = (float(values[f"ckm_{name}"]) for name in ("lambda", "A", "rho", "eta"))
    sines = {
        "ckm_lambda": s12,
        "ckm_A ckm_lambda^2": A * s12**2,
        "ckm_A ckm_lambda^3 |ckm_rho - i ckm_eta|": A * s12**3 * math.hypot(rho, eta),
    }
    for formula, sine in sines.items():
        if abs(sine) > 1:
            raise InputError(
                f"{formula} is {sine:g}, but it is the sine of an angle, so no unitary mixing matrix has it"
            )


def _derive_couplings(values: dict[str, Any]) -> None:
    """g^2 = 4 sqrt2 GF mW^2 = 4 pi alpha / sw^2, with sw^2 = 1 - mW^2 / mZ^2."""
    GF, alpha, mZ = (values[key] and exact(values[key]) for key in ("GF", "alpha", "mZ"))
    if GF and alpha and mZ:
        discriminant = mZ**4 / 4 - _PI * alpha * mZ**2 / (_ROOT2 * GF)
        if discriminant < 0:
            raise InputError(
                "no W mass fits these GF, alpha and mZ; alpha is near 1/132, and GF near 1.17e-5"
            )
        values["mW"] = read_mass("mW", LongFloat(str((mZ**2 / 2 + discriminant.sqrt()).sqrt())))
    values["mZ"] = values["mZ"] or values["mW"]
    mW = exact(values["mW"])
    if mZ and mZ < mW:
        raise InputError(
            f"mZ = {values['mZ']} GeV is below mW = {values['mW']} GeV, which no Weinberg angle gives; "
            "raise mZ (--mz) or lower mW"
        )
    if alpha and (mZ or mW) == mW:
        raise InputError("alpha needs a photon, which exists only where mZ > mW; use --model sm, or give g")
    if GF or alpha:
        square = 4 * _ROOT2 * GF * mW**2 if GF else 4 * _PI * alpha / (1 - (mW / mZ) ** 2)
        if square > (4 * _PI) ** 2:  # far beyond perturbation theory, so it is a slip
            meant = "GF is near 1.17e-5" if GF else f"did you mean alpha = 1/{values['alpha']}?"
            raise InputError(f"this gives g = {square.sqrt():.3g}, which is over 4 pi; {meant}")
        values["g"] = read_coupling("g", LongFloat(str(square.sqrt())))


def strong_coupling(alpha_s: Real) -> Decimal:
    """g_s / sqrt2, which the rules of gluons take out."""
    with localcontext(_DERIVED):
        return (2 * _PI * exact(alpha_s)).sqrt()


def derived(mW: Real, mZ: Real, g: Real) -> dict[str, float]:
    """What follows from the masses and g, for the reports."""
    with localcontext(_DERIVED):
        sw2 = 1 - (exact(mW) / exact(mZ)) ** 2
        v = 2 * exact(mW) / exact(g)
        found = {
            "sw2": sw2,
            "alpha": exact(g) ** 2 * sw2 / (4 * _PI),
            "GF": 1 / (Decimal(2).sqrt() * v**2),
            "v": v,
        }
    return {key: float(value) for key, value in found.items()}

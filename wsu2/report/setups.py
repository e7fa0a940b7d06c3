"""How every report states the process, the model and the convention."""

from collections.abc import Callable, Iterable
from functools import lru_cache

from wsu2.engine.job import gauge_of
from wsu2.files.sample import Sample
from wsu2.report.encoding import Cell, Record, csv_cell
from wsu2.report.numbers import plain_text
from wsu2.report.results import from_one
from wsu2.theory.chains.chain import Chain
from wsu2.theory.helicities import Averaging
from wsu2.theory.model import Model, further_values
from wsu2.theory.parameters import PARAMETERS, SELF_COUPLINGS, STATED, SWITCH, derived
from wsu2.theory.reaction import Order, Reaction
from wsu2.theory.setup import Setup
from wsu2.theory.vertices import interactions_of, theory_of
from wsu2.theory.widths import width_scheme

GAUGE_NAMES = {"feynman": "Feynman gauge", "unitary": "unitary gauge"}
# These stand last in a row, so that a new parameter moves no column.
SETUP_COLUMNS = ("convention", "frame", *STATED, "width_scheme")
_FRAMES = {"file": "that of the momenta as given", "cm": "centre of mass", "lab": "that of the collider"}
_CONVENTIONS = {
    "paper": "paper (all-outgoing helicity labels; L is longitudinal)",
    "helas": "helas (MadGraph's physical helicities; L is longitudinal)",
}
_SCHEMES = {
    "complex": "complex (the complex-mass scheme)",
    "resonant": "resonant (only in lines that can resonate)",
    "overall": "overall (a factor on each flow for its lines that can resonate)",
}


def setup_columns(*models: Model) -> tuple[str, ...]:
    """An operator has a column only if its coefficient is not 0 in one of the models."""
    operators = (key for model in models for key in model.operators)
    return (
        *SETUP_COLUMNS,
        *dict.fromkeys([*operators, *(key for model in models for key in _further(model))]),
    )


def _further(model: Model) -> Record:
    """The paper's model has nothing but bosons."""
    return further_values(model) if model.has_photon else {}


def models_of(samples: Iterable[Sample]) -> list[Model]:
    return list(dict.fromkeys(sample.process.model for sample in samples))


def without_operators(models: Iterable[Model]) -> Record:
    """The cells of a row whose model lacks the operators that others have."""
    return {key: 0.0 for model in models for key in model.operators}


def order_text(order: Order) -> str:
    return ",".join(map(str, from_one(order)))


def model_record(model: Model) -> Record:
    record: Record = {
        "model": {key: getattr(model, key) for key in STATED} | model.operators | _further(model)
    }
    return record | ({"derived": derived(model.mW, model.mZ, model.g)} if model.has_photon else {})


def setup_record(setup: Setup, frame: str, gauge: str = "feynman") -> Record:
    colors = setup.reaction.chosen_isospins
    return {
        "process": str(setup.reaction),
        **model_record(setup.model),
        "convention": setup.convention,
        "frame": frame,
        **({"colors": colors} if colors else {}),
        "width_scheme": width_scheme(setup, gauge),
    }


@lru_cache(maxsize=64)
def setup_cells(setup: Setup, frame: str, gauge: str = "feynman") -> Record:
    """What lets each row of a CSV file be traced to its model, written out once."""
    record = setup_record(setup, frame, gauge)
    flat = {"process": record["process"], "colors": record.get("colors")} | record["model"]
    flat |= {key: record[key] for key in ("convention", "frame", "width_scheme")}
    return {key: Cell(csv_cell(value)) for key, value in flat.items()}


class SampleRecords:
    """What all samples have in common is stated once, and the rest with each result."""

    def __init__(
        self,
        samples: Iterable[Sample],
        gauge: str | None = None,
        setup_of: Callable[[Setup], Setup] = lambda setup: setup,
    ) -> None:
        """`setup_of` gives what was evaluated in place of a sample's process."""
        records = {}
        for sample in samples:
            records[sample] = setup_record(setup_of(sample.process.setup), sample.frame, gauge or "feynman")
            if gauge:
                records[sample]["gauge"] = gauge_of(sample.process.setup, gauge)
        first, *others = records.values()
        self.common = {k: v for k, v in first.items() if all(other.get(k) == v for other in others)}
        self.own = {
            sample: {key: value for key, value in record.items() if key not in self.common}
            for sample, record in records.items()
        }
        self.last = {}  # what follows the results
        if "width_scheme" in self.common:
            self.last["width_scheme"] = self.common.pop("width_scheme")


def colors_text(setup: Setup) -> str:
    colors = setup.reaction.chosen_isospins or ""
    return colors if isinstance(colors, str) else " ".join(map(str, colors))


def divisors_text(factors: Averaging) -> str:
    names = ("incoming helicities", "incoming colours", "identical outgoing legs")
    divisors = [f"{factor} ({name})" for factor, name in zip(factors, names, strict=True) if factor > 1]
    return " / ".join(divisors) or "1 (nothing to divide out)"


def _assignments(model: Model, keys: Iterable[str], digits: int | None = None) -> list[str]:
    texts = {
        key: f"{float(getattr(model, key)):.{digits}g}" if digits else plain_text(getattr(model, key))
        for key in keys
    }
    return [f"{key} = {text} {PARAMETERS[key].unit}".strip() for key, text in texts.items()]


def _fermion_keys(model: Model, reaction: Reaction | None) -> list[str]:
    """The further parameters that differ from those of `sm`, and the masses that the reaction can feel."""
    felt = _felt_masses(model, reaction) if reaction else set()
    return [
        key
        for key, value in _further(model).items()
        if key not in PARAMETERS or value != PARAMETERS[key].sm or (value and key in felt)
    ]


def _felt_masses(model: Model, reaction: Reaction) -> set[str | None]:
    """Those of the legs, and of the fermions that a W can make of them."""
    known = theory_of(model).particles
    legs = [
        known[name] for each in reaction.particles for name in each.members or [each.name] if name in known
    ]
    family = interactions_of(model).family
    families = {family(each) for each in legs if each.doublet}
    return {each.mass for each in known.values() if each.doublet and family(each) in families}


def parameters_text(
    model: Model, digits: int | None = None, self_coupling: bool = True, reaction: Reaction | None = None
) -> str:
    """A kappa is named only where it is not the usual one."""
    keys = ["mW", "mZ", "mH", "g"] if model.has_photon else ["mW", "mH", "g"]
    keys += [key for key in ("kappa_V", "kappa_2V") if getattr(model, key) != 1]
    usual = 1 if model.higgs_self_coupling else 0
    is_on_or_off = model.kappa_3 == model.kappa_4 == usual
    if self_coupling and not is_on_or_off:
        keys += SELF_COUPLINGS
    parts = _assignments(model, keys, digits)
    if self_coupling and is_on_or_off:
        parts.append(self_coupling_text(model))
    parts += _assignments(model, _fermion_keys(model, reaction), digits)
    parts += _assignments(model, model.operators, digits)
    return ", ".join(parts)


def self_coupling_text(model: Model) -> str:
    return f"Higgs self-couplings {'on' if getattr(model, SWITCH) else 'off'}"


def model_facts(
    model: Model, self_coupling: bool = True, reaction: Reaction | None = None
) -> list[tuple[str, str]]:
    named = "" if model.name == "paper" else f"{model.name}: "
    facts = [("model", named + parameters_text(model, self_coupling=self_coupling, reaction=reaction))]
    if model.has_photon:
        sw2, alpha, GF, v = derived(model.mW, model.mZ, model.g).values()
        facts.append(
            ("derived", f"sw^2 = {sw2:.8g}, 1/alpha = {1 / alpha:.8g}, GF = {GF:.8g} GeV^-2, v = {v:.8g} GeV")
        )
    return facts


def widths_text(setup: Setup, gauge: str = "feynman") -> str:
    return scheme_text(setup, width_scheme(setup, gauge))


def scheme_text(setup: Setup, scheme: str) -> str:
    if scheme == "none":
        return scheme
    has_top = setup.model.has_photon and "mt" in _felt_masses(setup.model, setup.reaction)
    widths = _assignments(setup.model, ["width_W", "width_Z", "width_H", *(["width_t"] if has_top else [])])
    return f"{_SCHEMES.get(scheme, f'{scheme}, by subprocess')}: {', '.join(widths)}"


def setup_facts(
    setup: Setup, frame: str, self_coupling: bool = True, gauge: str = "feynman"
) -> list[tuple[str, str]]:
    # The text of a chain has its orders already, since each decay has its own.
    orders = () if isinstance(setup.reaction, Chain) else setup.reaction.orders
    return [
        ("process", str(setup.reaction)),
        *([("orders", " ".join(map(str, orders)))] if orders else []),
        *model_facts(setup.model, self_coupling, setup.reaction),
        ("widths", widths_text(setup, gauge)),
        ("convention", _CONVENTIONS[setup.convention]),
        ("frame", _FRAMES.get(frame, f"the rest frame of {frame}")),
    ]


def heading_of(sample: Sample) -> object:
    """Equal for the samples whose results can stand under one heading in a table."""
    process = sample.process
    reaction = process.reaction
    return str(reaction), reaction.orders, process.model, process.convention, sample.frame

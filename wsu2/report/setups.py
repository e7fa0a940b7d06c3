"""How every report states the process, the model and the convention."""

from collections.abc import Iterable
from functools import lru_cache

from wsu2.plans.assembly import Order
from wsu2.report.encoding import Record
from wsu2.report.numbers import plain_text
from wsu2.theory.helicities import Averaging
from wsu2.theory.model import Model
from wsu2.theory.setup import Setup

GAUGE_NAMES = {"feynman": "Feynman gauge", "unitary": "unitary gauge"}
_CONVENTIONS = {
    "paper": "paper (all-outgoing helicity labels; L is longitudinal)",
    "helas": "helas (MadGraph's physical helicities; L is longitudinal)",
}


def from_one(order: Order) -> list[int]:
    return [leg + 1 for leg in order]


def order_text(order: Order) -> str:
    return ",".join(map(str, from_one(order)))


def setup_record(setup: Setup) -> Record:
    model, colors = setup.model, setup.reaction.chosen_colors
    return {
        "process": str(setup.reaction),
        "model": {
            "mW": model.mW,
            "mH": model.mH,
            "g": model.g,
            "higgs_self_coupling": model.higgs_self_coupling,
        },
        "convention": setup.convention,
        **({"colors": colors} if colors else {}),
    }


class SetupRecords:
    """What all setups have in common is stated once, and the rest with each result."""

    def __init__(self, setups: Iterable[Setup]) -> None:
        first, *others = map(setup_record, dict.fromkeys(setups))
        self.common = {k: v for k, v in first.items() if all(other.get(k) == v for other in others)}
        self.own = lru_cache(maxsize=64)(self._own)

    def _own(self, setup: Setup) -> Record:
        return {key: value for key, value in setup_record(setup).items() if key not in self.common}


def colors_text(setup: Setup) -> str:
    colors = setup.reaction.chosen_colors or ""
    return colors if isinstance(colors, str) else " ".join(map(str, colors))


def divisors_text(factors: Averaging) -> str:
    names = ("incoming helicities", "incoming colours", "identical outgoing legs")
    divisors = [f"{factor} ({name})" for factor, name in zip(factors, names, strict=True) if factor > 1]
    return " / ".join(divisors) or "1 (nothing to divide out)"


def parameters_text(model: Model) -> str:
    return f"mW = {plain_text(model.mW)} GeV, mH = {plain_text(model.mH)} GeV, g = {plain_text(model.g)}"


def self_coupling_text(model: Model) -> str:
    return f"Higgs self-couplings {'on' if model.higgs_self_coupling else 'off'}"


def setup_facts(setup: Setup) -> list[tuple[str, str]]:
    return [
        ("process", str(setup.reaction)),
        ("model", f"{parameters_text(setup.model)}, {self_coupling_text(setup.model)}"),
        ("convention", _CONVENTIONS[setup.convention]),
    ]

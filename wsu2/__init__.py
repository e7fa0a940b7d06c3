"""Tree-level amplitudes, cross sections and events of the Standard Model and effective operators."""

import importlib
from typing import TYPE_CHECKING, Any

from wsu2.theory import supplied as _supplied
from wsu2.version import __version__

if TYPE_CHECKING:
    from wsu2.decays.results import Width
    from wsu2.decays.table import decay_table
    from wsu2.engine.stability import Estimate
    from wsu2.errors import AccuracyWarning, InputError
    from wsu2.files.cards.param_card import model_from_card as model_from_card
    from wsu2.files.launch.plan import Launched, launch
    from wsu2.files.lhe.writer import write_events
    from wsu2.files.read import read
    from wsu2.files.reweight import Reweighted, reweight
    from wsu2.files.sample import PhaseSpaceFile
    from wsu2.integration.events import Events
    from wsu2.integration.results import CrossSection
    from wsu2.methods.sums import ProcessSum
    from wsu2.process import Process
    from wsu2.studies.bench import Benchmark, benchmark
    from wsu2.studies.ward import WardCheck
    from wsu2.studies.waves.partial_waves import PartialWaves, partial_waves
    from wsu2.theory.model import Model

__all__ = [
    "AccuracyWarning",
    "Benchmark",
    "CrossSection",
    "Estimate",
    "Events",
    "InputError",
    "Launched",
    "Model",
    "PartialWaves",
    "PhaseSpaceFile",
    "Process",
    "ProcessSum",
    "Reweighted",
    "WardCheck",
    "Width",
    "__version__",
    "benchmark",
    "decay_table",
    "launch",
    "partial_waves",
    "read",
    "reweight",
    "write_events",
]

# Names are imported at their first use, so that the command can start before NumPy does.
_HOMES = {
    "decays.results": ("Width",),
    "decays.table": ("decay_table",),
    "engine.stability": ("Estimate",),
    "errors": ("AccuracyWarning", "InputError"),
    "files.cards.param_card": ("model_from_card",),
    "files.launch.plan": ("Launched", "launch"),
    "files.lhe.writer": ("write_events",),
    "files.read": ("read",),
    "files.reweight": ("Reweighted", "reweight"),
    "files.sample": ("PhaseSpaceFile",),
    "integration.results": ("CrossSection",),
    "integration.events": ("Events",),
    "methods.sums": ("ProcessSum",),
    "process": ("Process",),
    "studies.bench": ("Benchmark", "benchmark"),
    "studies.ward": ("WardCheck",),
    "studies.waves.partial_waves": ("PartialWaves", "partial_waves"),
    "theory.model": ("Model",),
}


def _read_card(path: Any, **changes: Any) -> "Model":
    from wsu2.files.cards.param_card import model_from_card

    return model_from_card(path, **changes)


def _tree_width(model: "Model", key: str) -> float:
    from wsu2.studies.open_decays import tree_width

    return tree_width(model, key)


_supplied.read_card = _read_card
_supplied.tree_width = _tree_width


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})


if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        for home, names in _HOMES.items():
            if name in names:
                return globals().setdefault(name, getattr(importlib.import_module(f"wsu2.{home}"), name))
        raise AttributeError(f"module 'wsu2' has no attribute {name!r}")

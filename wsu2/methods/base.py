"""What the methods of a process share: its setup, and the jobs that it has answered."""

from dataclasses import replace
from functools import cached_property
from typing import Any, Self, TypeVar

from wsu2.engine.kept import Kept
from wsu2.engine.values import AnyJob
from wsu2.kinematics.light_masses import light_keys
from wsu2.theory.diagrams.selection import terms_by_order
from wsu2.theory.model import Model
from wsu2.theory.reaction import Reaction
from wsu2.theory.setup import Setup
from wsu2.theory.vertices import Interactions


class ProcessBase:
    """It is a value: two are equal if their setups are, and nothing changes a setup."""

    def __init__(self, setup: Setup) -> None:
        self._setup = setup
        self._jobs: Kept[AnyJob] = Kept()

    @property
    def setup(self) -> Setup:
        """What the layers below take in place of a process."""
        return self._setup

    @property
    def reaction(self) -> Reaction:
        return self._setup.reaction

    @property
    def model(self) -> Model:
        return self._setup.model

    @property
    def convention(self) -> str:
        return self._setup.convention

    @property
    def interactions(self) -> Interactions:
        return self._setup.interactions

    @property
    def coupling_orders(self) -> dict[str, Self]:
        """Where |M|^2 mixes orders of QCD, a process for each of its terms, such as "QCD^2==2 QED^2==6"."""
        terms = {}
        for name, setup in terms_by_order(self._setup).items():
            terms[name] = object.__new__(type(self))
            ProcessBase.__init__(terms[name], setup)
        return terms

    @property
    def incoming_names(self) -> tuple[str, ...]:
        return self._setup.diagrams.names

    @cached_property
    def _has_light_masses(self) -> bool:
        return bool(light_keys(self.reaction, self.model))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, ProcessBase) or type(other) is not type(self):
            return NotImplemented
        return self._setup == other._setup

    def __hash__(self) -> int:
        return hash(self._setup)

    def __getstate__(self) -> dict[str, Any]:
        derived = ("_setup", "_jobs", "_has_light_masses")
        own = {name: value for name, value in vars(self).items() if name not in derived}
        return own | {"reaction": self.reaction, "model": self.model, "convention": self.convention}

    def __setstate__(self, state: dict[str, Any]) -> None:
        own = dict(state)
        setup = Setup(own.pop("reaction"), own.pop("model"), own.pop("convention"))
        vars(self).update(own, _setup=setup, _jobs=Kept())


Own = TypeVar("Own", bound=ProcessBase)


def in_model(process: Own, model: Model) -> Own:
    """The same process with other values of some parameters. Nothing is checked."""
    return process if model is process.model else with_setup(process, replace(process.setup, model=model))


def with_setup(process: Own, setup: Setup) -> Own:
    """Another process of its type. Nothing is checked."""
    other = object.__new__(type(process))
    ProcessBase.__init__(other, setup)
    return other

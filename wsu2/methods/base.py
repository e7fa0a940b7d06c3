"""What the methods of a process share: its setup, and the jobs that it has answered."""

from functools import cached_property
from typing import Any

from wsu2.engine.job import Job
from wsu2.engine.kept import Kept
from wsu2.theory.model import Model
from wsu2.theory.reaction import Reaction
from wsu2.theory.setup import Setup


class ProcessBase(Setup):
    def __init__(self, reaction: Reaction, model: Model, convention: str) -> None:
        super().__init__(reaction, model, convention)
        self._jobs: Kept[Job] = Kept()

    @cached_property
    def setup(self) -> Setup:
        """What the layers below take in place of a process."""
        return Setup(self.reaction, self.model, self.convention)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_jobs": Kept()}

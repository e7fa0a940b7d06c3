"""A process as the engine sees it: the maker and keeper of its jobs."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import cast

from wsu2.engine.job import ASSEMBLIES, Job, Target
from wsu2.errors import choose
from wsu2.kernel.backend import GAUGES, Backend
from wsu2.plans.assembly import Order
from wsu2.theory.helicities import is_sum
from wsu2.theory.model import Model
from wsu2.theory.reaction import Reaction

_KEPT_JOBS = 2048
_KEPT_VERTICES = 20_000_000


class JobCache(dict[Hashable, Job]):
    """Plans are slow to build and can be large, so jobs are kept until there are too many."""

    vertices = 0

    def keep(self, key: Hashable, job: Job) -> Job:
        if len(self) >= _KEPT_JOBS or self.vertices > _KEPT_VERTICES:
            self.clear()
            self.vertices = 0
        self[key] = job
        self.vertices += job.cost
        return job

    def shared(self, job: Job) -> Job:
        """An equal job whose plans are built already, if there is one."""
        return self.get(job) or self.keep(job, job)


@dataclass(frozen=True)
class Setup:
    reaction: Reaction
    model: Model
    convention: str
    backend: Backend = field(default_factory=Backend, compare=False)

    def full(self, helicities: str, gauge: str, assembly: str = "recursive", squared: bool = False) -> Job:
        squared = squared or self.reaction.sums_colors
        return self._job(
            helicities, gauge, cast(Target, choose("assembly", assembly, ASSEMBLIES)), squared, ()
        )

    def primitives(self, helicities: str, gauge: str, orders: tuple[Order, ...]) -> Job:
        return self._job(helicities, gauge, "primitives", False, orders)

    def ward_sides(self, helicities: str, cycles: tuple[Order, ...]) -> Job:
        return self._job(helicities, "unitary", "ward", False, cycles)

    def _job(
        self, helicities: str, gauge: str, target: Target, squared: bool, orders: tuple[Order, ...]
    ) -> Job:
        gauge, squared = choose("gauge", gauge, GAUGES), squared or is_sum(helicities)
        return Job(
            self.reaction,
            self.model,
            self.convention,
            gauge,
            helicities,
            target,
            squared,
            orders,
            self.backend,
        )

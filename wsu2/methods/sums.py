"""What a list of processes gives at a collider: one cross section, and one sample of events."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

from wsu2 import limits
from wsu2.engine.requests import Helicities, helicity_symbols
from wsu2.errors import InputError
from wsu2.integration.options import RunOptions
from wsu2.kinematics import sampling
from wsu2.methods.base import ProcessBase
from wsu2.methods.collisions import takes_options
from wsu2.numerics.numerals import whole_number
from wsu2.theory.model import Model

if TYPE_CHECKING:
    from wsu2.integration.integrand import Integrand
    from wsu2.integration.results import CrossSection
    from wsu2.integration.sums.events import MixedEvents


class ProcessSum:
    """Several processes in one model, which `Process` gives for a list of texts.

    The methods and their keywords are those of `Process`. A cut or a histogram leaves a process alone that
    lacks its legs, and a function gets the momenta of one process at a time.
    """

    def __init__(self, processes: Sequence[ProcessBase]) -> None:
        if not 0 < len(processes) <= limits.PROCESSES:
            raise InputError(f"a run takes 1 to {limits.PROCESSES:,} processes, not {len(processes):,}")
        self.processes = tuple(processes)
        for at, process in enumerate(processes):
            if process.model != processes[0].model:
                raise InputError("processes that are added must share their model")
            if any(process.reaction.as_written == each.reaction.as_written for each in processes[:at]):
                raise InputError(f"{process} is given twice, and would count twice; give it once")

    @property
    def model(self) -> Model:
        """That of all the processes."""
        return self.processes[0].model

    def __str__(self) -> str:
        return " + ".join(map(str, self.processes))

    def __repr__(self) -> str:
        return f"ProcessSum({list(self.processes)!r})"

    def __eq__(self, other: object) -> bool:
        return self.processes == other.processes if isinstance(other, ProcessSum) else NotImplemented

    def __hash__(self) -> int:
        return hash(self.processes)

    def _integrands(self, sqrts: object, helicities: Helicities, options: RunOptions) -> list["Integrand"]:
        from wsu2.integration.sums.request import Summand, integrands_for, within

        summands = []
        for process in self.processes:
            with within(process.setup, len(self.processes)):
                summands.append(Summand(process.setup, helicity_symbols(process.setup, helicities)))
        return integrands_for(summands, sqrts, options)

    @takes_options()
    def cross_section(
        self, sqrts: float | None = None, helicities: Helicities = None, **keywords: Any
    ) -> "CrossSection":
        """The sum in pb. Its `processes` has each one's own, and each of those meets `rel_error`."""
        from wsu2.integration.deadline import time_limited
        from wsu2.integration.sums.cross_section import summed_cross_section

        options = RunOptions(**keywords)
        with time_limited(options.time_limit) as deadline:
            return summed_cross_section(self._integrands(sqrts, helicities, options), options, deadline)

    @takes_options(but=("histograms", "time_limit"))
    def event_stream(
        self, sqrts: float | None = None, count: int = 10_000, helicities: Helicities = None, **keywords: Any
    ) -> Iterator["MixedEvents"]:
        """`count` unweighted events in pieces. A process has the number after its @, or else its place."""
        from wsu2.integration.sums.events import mixed_stream

        options = RunOptions(**keywords)
        integrands = self._integrands(sqrts, helicities, options)
        count = whole_number("the count of events", count, 1, limits.EVENTS)
        written = (each.reaction.number for each in self.processes)
        numbers = [place if number is None else number for place, number in enumerate(written, 1)]
        return mixed_stream(integrands, numbers, count, options)

    def events(
        self, sqrts: float | None = None, count: int = 10_000, helicities: Helicities = None, **keywords: Any
    ) -> "MixedEvents":
        """The events of `event_stream`, all at once. Their arrays are padded with 0 to the most legs."""
        from wsu2.integration.sums.events import all_mixed

        largest = max((each.reaction for each in self.processes), key=lambda each: each.size)
        count = sampling.checked_count(largest, count, 1)
        return all_mixed(self.event_stream(sqrts, count, helicities, **keywords))

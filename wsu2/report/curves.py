"""The results of a scan as curves."""

from typing import NamedTuple

from wsu2.files.sample import Sample
from wsu2.report.results import Computed, Result
from wsu2.studies.scan import Fit, log_size
from wsu2.theory.reaction import Order


class Curve(NamedTuple):
    """A full amplitude, or the primitive of `order`, against the energy."""

    sample: Sample
    helicities: str
    order: Order | None
    results: tuple[Result, ...]
    values: tuple[Computed, ...]
    is_squared: bool
    fit: Fit | None
    unitary_power: int

    def log_sizes(self) -> list[tuple[float, float]]:
        """sqrt(s) and log10 |A|, where that is known."""
        return [
            (result.sqrts, log_size(value.number, self.is_squared))
            for result, value in zip(self.results, self.values, strict=True)
            if result.sqrts and value.number and value.digits
        ]

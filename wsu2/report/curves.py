"""The results of a scan as curves, and the power with which each falls."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field

from wsu2.files.sample import Sample
from wsu2.numerics.precision import QUAD
from wsu2.process import Process
from wsu2.report.results import Computed, Result
from wsu2.studies.fit import slope
from wsu2.theory.helicities import is_sum
from wsu2.theory.reaction import Order

_FITTED_DECADES = 1
_FITTED_DIGITS = 3


@dataclass(frozen=True)
class Fit:
    power: float
    low: float
    high: float


@dataclass
class Curve:
    """A full amplitude, or the primitive of `order`, against the energy."""

    sample: Sample
    helicities: str
    order: Order | None
    results: list[Result] = field(default_factory=list)
    values: list[Computed] = field(default_factory=list)

    @property
    def is_squared(self) -> bool:
        return self.results[0].is_squared if self.order is None else is_sum(self.helicities)

    @property
    def unitary_power(self) -> int:
        return 4 - self.sample.process.reaction.size

    def log_sizes(self, least_digits: int) -> list[tuple[float, float]]:
        """sqrt(s) and log10 |A|, where that is known. For a sum, |A| is its square root."""
        power = 2 if self.is_squared else 1
        return [
            (result.sqrts, float(QUAD.context.log10(abs(value.number))) / power)
            for result, value in zip(self.results, self.values, strict=True)
            if result.sqrts and value.number and value.digits >= least_digits
        ]

    def fit(self) -> Fit | None:
        """The power of |A| over the highest decade whose values are known."""
        known = self.log_sizes(_FITTED_DIGITS)
        top = [entry for entry in known if entry[0] * 10**_FITTED_DECADES >= known[-1][0] * (1 - 1e-9)]
        top = top if len(top) > 1 else known[-2:]
        power = slope([math.log10(energy) for energy, _ in top], [size for _, size in top])
        return None if power is None else Fit(power, top[0][0], top[-1][0])


def curves(results: Iterable[Result]) -> list[Curve]:
    found: dict[tuple[Process, str, Order | None], Curve] = {}
    for result in results:
        entries: list[tuple[Order | None, Computed]] = [(None, result.full)] if result.full else []
        for order, value in (*entries, *result.by_order()):
            curve = found.setdefault(
                (result.sample.process, result.helicities, order),
                Curve(result.sample, result.helicities, order),
            )
            curve.results.append(result)
            curve.values.append(value)
    return list(found.values())

"""The bins of histograms, and the requests that name them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wsu2 import limits
from wsu2.errors import InputError, located, quoted
from wsu2.kinematics.points import Floats
from wsu2.numerics.numerals import whole_number
from wsu2.phase_space.amounts import amount, as_list, require_clear_units
from wsu2.phase_space.observables import Observable, parse_observable
from wsu2.theory.reaction import Reaction


@dataclass(frozen=True, eq=False)
class Binning:
    observable: Observable
    edges: Floats
    is_regular: bool

    @property
    def size(self) -> int:
        """The number of bins, with the underflow and the overflow."""
        return len(self.edges) + 1

    def of(self, subprocess: Reaction) -> "Binning":
        return replace(self, observable=self.observable.of(subprocess))

    def bins(self, momenta: Floats) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        """For each entry, its point and its bin, where 0 is the underflow."""
        values = self.observable.values(momenta)
        points, columns = np.nonzero(self.observable.applies(momenta))
        if np.isnan(values[points, columns]).any():
            raise InputError(
                f"the histogram of {quoted(self.observable.text)} has no bin for a point at which it is "
                "undefined; remove such points with a cut on pt"
            )
        return points, np.searchsorted(self.edges, values[points, columns], side="right")


def parse_histograms(reaction: Reaction, given: Any, frame: str = "cm") -> tuple[Binning, ...]:
    binnings: dict[str, Binning] = {}
    for entry in as_list(() if given is None else given, "histograms"):
        if not isinstance(entry, list | tuple) or len(entry) not in (2, 4):
            raise InputError(
                f"a histogram is (observable, low, high, bins) or (observable, edges), not {quoted(entry)}"
            )
        with located(f"the histogram of {quoted(entry[0])}"):
            observable = parse_observable(reaction, entry[0], frame)
            if entry[0] in binnings:
                raise InputError("it is asked for twice; give each observable one histogram")
            binnings[entry[0]] = Binning(
                replace(observable, text=entry[0]), _edges(observable, entry[1:]), is_regular=len(entry) == 4
            )
    return tuple(binnings.values())


def _edges(observable: Observable, given: Sequence[Any]) -> Floats:
    if len(given) == 3:
        bins = whole_number("the number of bins", given[2], 1, limits.HISTOGRAM_BINS)
        require_clear_units(observable, given[0], given[1])
        edges = np.linspace(amount(observable, given[0]), amount(observable, given[1]), bins + 1)
    else:
        listed = given[0].tolist() if isinstance(given[0], np.ndarray) else given[0]
        listed = as_list(list(listed) if isinstance(listed, range) else listed, "edges")
        whole_number("the number of bins", len(listed) - 1, 1, limits.HISTOGRAM_BINS)
        edges = np.array([amount(observable, edge) for edge in listed])
    if not (np.diff(edges) > 0).all():
        raise InputError("its edges must rise; give the low end first")
    return edges

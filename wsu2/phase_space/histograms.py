"""The bins of histograms, and the requests that name them."""

import itertools
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wsu2 import limits
from wsu2.errors import InputError, located, quoted
from wsu2.kinematics.points import Floats
from wsu2.numerics.numerals import whole_number
from wsu2.phase_space.amounts import as_list, edge
from wsu2.phase_space.expressions.parser import require_clear_units
from wsu2.phase_space.observables import Observable, function_name, parse_observable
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
        points, columns = np.nonzero(np.broadcast_to(self.observable.applies(momenta), values.shape))
        if np.isnan(values[points, columns]).any():
            raise InputError(
                f"the histogram of {quoted(self.observable.text)} has no bin for a point at which it is "
                "undefined; remove such points with a cut, on pt for an angle"
            )
        return points, np.searchsorted(self.edges, values[points, columns], side="right")


def parse_histograms(reaction: Reaction, given: Any, frame: str = "cm") -> tuple[Binning, ...]:
    binnings: dict[str, Binning] = {}
    for entry in as_list(() if given is None else given, "histograms"):
        if isinstance(entry, Binning):  # another process of the run has parsed it
            binnings[entry.observable.text] = entry.of(reaction)
            continue
        if not isinstance(entry, list | tuple) or len(entry) not in (2, 4):
            raise InputError(
                f"a histogram is (observable, low, high, bins) or (observable, edges), not {quoted(entry)}"
            )
        name = _free_name(entry[0], binnings) if callable(entry[0]) else entry[0]
        with located(f"the histogram of {quoted(name)}"):
            observable = parse_observable(reaction, entry[0], frame)
            if name in binnings:
                raise InputError("it is asked for twice; give each observable one histogram")
            binnings[name] = Binning(
                replace(observable, text=name), _edges(observable, entry[1:]), is_regular=len(entry) == 4
            )
    return tuple(binnings.values())


def _free_name(function: object, taken: Collection[str]) -> str:
    """Functions may share their name, as all lambdas do."""
    name = function_name(function)
    numbered = (f"{name} {number}" for number in itertools.count(2))
    return next(each for each in itertools.chain([name], numbered) if each not in taken)


def _edges(observable: Observable, given: Sequence[Any]) -> Floats:
    if len(given) == 3:
        bins = whole_number("the number of bins", given[2], 1, limits.HISTOGRAM_BINS)
        low, high = (edge(observable, end) for end in given[:2])
        require_clear_units(low, high)
        edges = np.linspace(low.number, high.number, bins + 1)
    else:
        listed = given[0].tolist() if isinstance(given[0], np.ndarray) else given[0]
        listed = as_list(list(listed) if isinstance(listed, range) else listed, "edges")
        whole_number("the number of bins", len(listed) - 1, 1, limits.HISTOGRAM_BINS)
        edges = np.array([edge(observable, each).number for each in listed])
    if not (np.diff(edges) > 0).all():
        raise InputError("its edges must rise; give the low end first")
    return edges

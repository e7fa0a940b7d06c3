"""When a filter breaks gauge invariance. Its result is then MadGraph's: that of the unitary gauge."""

import itertools
from collections.abc import Iterable
from dataclasses import replace
from functools import lru_cache

from wsu2 import limits
from wsu2.theory.chains.chain import ordinary_reactions
from wsu2.theory.diagrams.filters import Forbidden, Required, takes_out_peak
from wsu2.theory.diagrams.trees import Diagrams
from wsu2.theory.setup import Setup

FILTER_NOTE = (
    "a filter leaves diagrams out, which can break gauge invariance and let amplitudes grow with the energy; "
    "as in MadGraph, this is the unitary gauge"
)


def filter_removes_diagrams(setup: Setup) -> bool:
    """In the process, or in any part of a chain. A filter that meets no line changes nothing."""
    parts = (
        each for each in ordinary_reactions(setup.reaction) if each.constraints and not each.is_inclusive
    )
    return any(
        part.size > limits.AMPLITUDE_LEGS or _removes_any(replace(setup, reaction=part).diagrams)
        for part in parts
    )


def notes_on_filters(setups: Iterable[Setup]) -> list[str]:
    return [FILTER_NOTE] if any(map(filter_removes_diagrams, setups)) else []


@lru_cache(maxsize=4096)
def _removes_any(diagrams: Diagrams) -> bool:
    for each in diagrams.constraints:
        without = diagrams._replace(constraints=(Forbidden(each.names, only_s_channel=True),))
        if isinstance(each, Required) and without.orders:
            return True
    whole = diagrams._replace(constraints=())
    count = len(diagrams.names)
    sets = (legs for size in range(2, count - 1) for legs in itertools.combinations(range(1, count), size))
    return any(
        takes_out_peak(each)
        for legs in sets
        for name in whole.lines(legs)
        for each in diagrams.constraints_on(legs, name)
    )

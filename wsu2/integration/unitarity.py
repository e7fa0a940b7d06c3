"""How much of a cross section lies where its operators break unitarity."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from wsu2.errors import InputError
from wsu2.integration.deadline import heed_deadline
from wsu2.integration.models import Models
from wsu2.kinematics.points import Floats
from wsu2.phase_space.histograms import Binning
from wsu2.phase_space.observables import parse_observable
from wsu2.theory.chains.chain import production_of, with_every_decay
from wsu2.theory.reaction import Reaction

_MOST_VARIATIONS = 4  # whose limits are sought, since each search takes a second


class Unitarity(NamedTuple):
    limits: dict[int, float]  # in GeV, by the column of their model
    binning: Binning | None  # of the bosons' mass, with the limits for its edges
    left_out: int  # variations with operators whose limits were not sought
    failures: tuple[str, ...] = ()  # why some searches found nothing

    def notes(self, models: Models, values: Floats) -> Iterator[str]:
        """`values` has a row for each model: its total first, and the bins of `binning` last."""
        for column, limit in self.limits.items():
            whose = f"with {models.ids[column - 1]}, " if column else ""
            breaks = f"{whose}the operators break unitarity above a boson-pair mass of {limit:.4g} GeV"
            if self.binning is None:
                yield f"{breaks}; this final state has no two bosons to tell how much lies there"
            elif values[column, 0] > 0:
                bins_above = int((self.binning.edges >= limit).sum())
                share = values[column, -bins_above:].sum() / values[column, 0]
                clipping = f"--cut '{self.binning.observable.text} < {limit:.4g}'"
                mend = f"; {clipping} clips it" if share else ""
                yield f"{breaks}, where {100 * share:.3g}% of the cross section lies{mend}"
        for failure in self.failures:
            yield f"the operators' unitarity limit is not known, since {failure}"
        if self.left_out:
            yield f"{self.left_out} more variations have operators; wsu2 waves gives their unitarity limits"


def _sought(models: Models, columns: list[int]) -> list[int]:
    """Of a grid of variations, the one with the largest coefficients stands for all."""
    varied = [column for column in columns if column]
    if len(varied) <= _MOST_VARIATIONS:
        return columns
    largest = max(varied, key=lambda column: math.hypot(*map(float, models.whole[column].operators.values())))
    return [column for column in columns if column in (0, largest)]


def unitarity_of(reaction: Reaction, models: Models) -> Unitarity | None:
    """None if no model has operators."""
    columns = [column for column, model in enumerate(models.whole) if model.operators]
    if not columns:
        return None
    sought = _sought(models, columns)
    limits = {}
    failures = []
    for column in sought:
        from wsu2.studies.unitarity import unitarity_limit  # most runs seek none

        heed_deadline()
        try:
            if limit := unitarity_limit(models.whole[column]):
                limits[column] = limit
        except InputError as error:  # a Higgs that can decay on shell gives some waves a pole
            failures.append(str(error).partition(";")[0])
    bosons = [particle.name for particle in production_of(reaction).particles[2:] if not particle.is_fermion]
    binning = None
    if limits and len(bosons) > 1:
        observable = parse_observable(with_every_decay(reaction), f"m({','.join(bosons)})")
        binning = Binning(observable, np.unique(list(limits.values())), is_regular=False)
    return Unitarity(limits, binning, len(columns) - len(sought), tuple(failures))

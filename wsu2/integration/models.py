"""The models and the terms that share the points of a run. Each has a column of weights."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from wsu2.engine.variations import ModelSet
from wsu2.kinematics.points import Floats
from wsu2.theory.model import Model, inputs_of, model_from, operator_scale, rescaled
from wsu2.theory.setup import Setup
from wsu2.theory.variations import Variation, term_names, weight_ids_of


def square_terms(expansion: tuple[str, ...]) -> set[str]:
    """The terms that are no interferences."""
    return {"1", *(f"{key}*{key}" for key in expansion)}


@dataclass(frozen=True, eq=False)
class Models:
    """The columns are the central model, its variations, and the terms of its expansion."""

    central: Model
    variations: tuple[Variation, ...] = ()
    expansion: tuple[str, ...] = ()  # the keys of operators

    @property
    def whole(self) -> list[Model]:
        """The models of the columns that come before the terms."""
        return [self.central, *(each.model for each in self.variations)]

    @property
    def terms(self) -> tuple[str, ...]:
        return term_names(self.expansion)

    @property
    def ids(self) -> list[str]:
        """Of the columns after the first."""
        return weight_ids_of(self.variations, self.expansion)

    @cached_property
    def is_square(self) -> NDArray[np.bool_]:
        """For each column, whether it is a square. The others are interferences, which may vanish."""
        squares = square_terms(self.expansion)
        return np.array([*(True for _ in self.whole), *(term in squares for term in self.terms)])

    def with_interferences(self, squares: set[int]) -> list[int]:
        """These columns of vanishing squares, and those of the interferences that vanish with them."""
        terms = dict(enumerate(self.terms, len(self.whole)))
        absent = {term.split("*")[0] for column, term in terms.items() if column in squares}
        factors = {column: term.split("*") if "*" in term else ["1", term] for column, term in terms.items()}
        return sorted(squares | {column for column in terms if absent.intersection(factors[column])})

    @cached_property
    def scaled(self) -> ModelSet:
        """In units of mW and at g = 1."""
        return ModelSet.of([rescaled(model, float(model.mW)) for model in self.whole], self.expansion)

    def factors(self, legs: int) -> Floats:
        """What takes each column of the scaled models to the unit of the central one."""
        central = self.central
        of_models = [(float(model.g) / float(central.g)) ** (2 * (legs - 2)) for model in self.whole]
        units = {key: operator_scale(central, float(central.mW), key) for key in self.expansion} | {"1": 1.0}
        of_terms = [math.prod(units[key] for key in term.split("*")) for term in self.terms]
        return np.array([*of_models, *of_terms])

    def covering(self, setup: Setup) -> list[Setup]:
        """Setups of this reaction that together have the lines of every column."""
        models = self.whole
        if self.expansion:
            models.append(model_from(inputs_of(self.central) | dict.fromkeys(self.expansion, 1.0)))
        by_lines: dict[object, Setup] = {}
        for model in models:
            varied = Setup(setup.reaction, model, setup.convention)
            by_lines.setdefault((varied.interactions, model.width_W, model.width_Z, model.width_H), varied)
        return list(by_lines.values())

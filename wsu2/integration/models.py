"""The models and the terms that share the points of a run. Each has a column of weights."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from wsu2.engine.variations import ModelSet
from wsu2.integration.couplings import coupling_ratio
from wsu2.kinematics.points import Floats
from wsu2.theory.model import Model, inputs_of, model_from, operator_scale, rescaled
from wsu2.theory.setup import Setup
from wsu2.theory.tables.rows import Orders
from wsu2.theory.variations import Variation, term_names, weight_ids_of


def square_terms(expansion: tuple[str, ...]) -> set[str]:
    """The terms that are no interferences."""
    return {"1", *(f"{key}*{key}" for key in expansion)}


@dataclass(frozen=True, eq=False)
class Models:
    """The columns are the central model, its variations, the terms of its expansion, and its orders."""

    central: Model
    variations: tuple[Variation, ...] = ()
    expansion: tuple[str, ...] = ()  # the keys of operators
    orders: tuple[Orders, ...] = ()  # of the terms of |M|^2 that are wanted by themselves, by rising QCD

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

    @property
    def order_columns(self) -> range:
        first = len(self.whole) + len(self.terms)
        return range(first, first + len(self.orders))

    @cached_property
    def is_square(self) -> NDArray[np.bool_]:
        """For each column, whether it counts as a square, which must meet the error.

        The others are interferences, which may vanish. A whole model counts even if it is one of those.
        """
        squares = square_terms(self.expansion)
        of_terms = [term in squares for term in self.terms]
        of_orders = [each in (self.orders[0], self.orders[-1]) for each in self.orders]
        return np.array([*(True for _ in self.whole), *of_terms, *of_orders])

    def with_interferences(self, squares: set[int]) -> list[int]:
        """These columns of vanishing squares, and those of the interferences that vanish with them."""
        terms = dict(enumerate(self.terms, len(self.whole)))
        absent = {term.split("*")[0] for column, term in terms.items() if column in squares}
        factors = {column: term.split("*") if "*" in term else ["1", term] for column, term in terms.items()}
        if 0 in squares:
            squares = squares | set(self.order_columns)
        return sorted(squares | {column for column in terms if absent.intersection(factors[column])})

    @cached_property
    def scaled(self) -> ModelSet:
        """In units of mW and at g = g_s = 1."""
        return ModelSet.of([rescaled(model, float(model.mW)) for model in self.whole], self.expansion)

    def factors(self, orders: Sequence[Orders], unit: Orders) -> Floats:
        """The couplings that the scaled models lack, of the shape (their columns, orders).

        They are in units of the central model's couplings at the orders `unit`.
        """
        central = self.central
        changes = np.array(
            [
                (float(each.g) / float(central.g), float(each.alpha_s) / float(central.alpha_s))
                for each in self.whole
            ]
        )
        powers = np.array([(each.QED, each.QCD / 2) for each in orders])
        of_models = (changes[:, np.newaxis] ** powers).prod(axis=2)
        units = {key: operator_scale(central, float(central.mW), key) for key in self.expansion} | {"1": 1.0}
        of_terms = [math.prod(units[key] for key in term.split("*")) for term in self.terms]
        relative = np.vstack([of_models, np.outer(of_terms, np.ones(len(orders)))])
        return np.asarray(relative * [coupling_ratio(central, each, unit) for each in orders])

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

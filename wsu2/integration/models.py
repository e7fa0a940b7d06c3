"""The models and the terms that share the points of a run. Each has a column of weights."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from wsu2.beams.variations import BeamChange
from wsu2.engine.variations import ModelSet
from wsu2.integration.couplings import coupling_ratio
from wsu2.kinematics.points import Floats
from wsu2.theory.expansion import NO_EXPANSION, Expansion
from wsu2.theory.model import Model, operator_scale, rescaled
from wsu2.theory.setup import Setup
from wsu2.theory.tables.rows import Orders
from wsu2.theory.variations import BEAM_KEYS, Variation, weight_ids_of


def _is_of_beams(variation: Variation) -> bool:
    """Whether it changes only the scales, or only the member."""
    return variation.changes.keys() <= {"mu_r", "mu_f"} or variation.changes.keys() == {"pdf"}


@dataclass(frozen=True, eq=False)
class Models:
    """The columns are the central model, its variations, its terms, its other beams, and its orders."""

    central: Model
    variations: tuple[Variation, ...] = ()
    expansion: Expansion = NO_EXPANSION
    orders: tuple[Orders, ...] = ()  # of the terms of |M|^2 that are wanted by themselves, by rising QCD
    of_beams: tuple[Variation, ...] = ()  # they change the scales or the member, and take the central |M|^2
    asked: tuple[str, ...] = ()  # the ids of both kinds of variations, in the order of the request

    @staticmethod
    def of(central: Model, variations: Sequence[Variation], expansion: Expansion) -> "Models":
        """The scales come before the members, as their groups do in an event file."""
        weight_ids_of(variations, expansion)
        of_beams = sorted(filter(_is_of_beams, variations), key=lambda each: each.changes.get("pdf", -1))
        return Models(
            central,
            tuple(each for each in variations if not _is_of_beams(each)),
            expansion,
            of_beams=tuple(of_beams),
            asked=tuple(each.id for each in variations),
        )

    is_linear: bool = False  # whether the process keeps only the interference of its operators, by NP^2==1

    @property
    def whole(self) -> list[Model]:
        """The models of the columns that come before the terms."""
        return [self.central, *(each.model for each in self.variations)]

    @property
    def terms(self) -> tuple[str, ...]:
        return self.expansion.terms

    @property
    def ids(self) -> list[str]:
        """Of the columns after the first."""
        return [*weight_ids_of(self.variations, self.expansion), *(each.id for each in self.of_beams)]

    @property
    def beam_columns(self) -> range:
        first = len(self.whole) + len(self.terms)
        return range(first, first + len(self.of_beams))

    @property
    def all_variations(self) -> dict[int, Variation]:
        """By their columns, in the order of the request."""
        found = [*enumerate(self.variations, 1), *zip(self.beam_columns, self.of_beams, strict=True)]
        places = {name: place for place, name in enumerate(self.asked)}
        return dict(sorted(found, key=lambda entry: places.get(entry[1].id, 0)))

    @cached_property
    def with_other_beams(self) -> dict[int, BeamChange]:
        """By their columns."""
        return {
            column: BeamChange.among(each.changes)
            for column, each in self.all_variations.items()
            if each.changes.keys() & set(BEAM_KEYS)
        }

    @property
    def order_columns(self) -> range:
        first = self.beam_columns.stop
        return range(first, first + len(self.orders))

    @cached_property
    def is_square(self) -> NDArray[np.bool_]:
        """For each column, whether it counts as a square, which must meet the error.

        The others are interferences, which may vanish. A whole model counts even if it is one of those.
        Other beams do not count, since their weights follow the central ones closely.
        """
        of_terms = self.expansion.is_square
        if self.is_linear:
            of_terms = [len(self.expansion.parts_of(term)[1]) < 2 for term in self.expansion.monomials]
        of_orders = [each in (self.orders[0], self.orders[-1]) for each in self.orders]
        return np.array([*(True for _ in self.whole), *of_terms, *(False for _ in self.of_beams), *of_orders])

    def with_interferences(self, squares: set[int]) -> list[int]:
        """These columns of vanishing squares, and those of the interferences that vanish with them."""
        first = len(self.whole)
        terms = self.expansion.vanishing_with(at for at in range(len(self.terms)) if first + at in squares)
        if self.is_linear:  # an interference is there without its squares
            terms = [at for at in range(len(self.terms)) if not self.is_square[first + at]]
        if 0 in squares:
            squares = squares | {*self.beam_columns, *self.order_columns}
        return sorted(squares | {first + at for at in terms})

    @cached_property
    def scaled(self) -> ModelSet:
        """In units of mW and at g = g_s = 1."""
        return ModelSet.of([rescaled(model, float(model.mW)) for model in self.whole], self.expansion)

    def factors(self, orders: Sequence[Orders], unit: Orders, in_beams: int = 0) -> Floats:
        """The couplings that the scaled models lack, of the shape (their columns, orders).

        They are in units of the central model's couplings at the orders `unit`. `in_beams` is the power of g
        in the densities, which are those of the central model.
        """
        central = self.central
        changes = np.array(
            [
                (float(each.g) / float(central.g), float(each.alpha_s) / float(central.alpha_s))
                for each in self.whole
            ]
        )
        powers = np.array([(each.QED + in_beams, each.QCD / 2) for each in orders])
        of_models = (changes[:, np.newaxis] ** powers).prod(axis=2)
        units = {key: operator_scale(central, float(central.mW), key) for key in self.expansion.operators}
        of_terms = [math.prod(units.get(key, 1.0) for key in term) for term in self.expansion.monomials]
        relative = np.vstack([of_models, np.outer(of_terms, np.ones(len(orders)))])
        return np.asarray(relative * [coupling_ratio(central, each, unit) for each in orders])

    def covering(self, setup: Setup) -> list[Setup]:
        """Setups of this reaction that together have the lines of every column."""
        models = self.whole
        if self.expansion:
            models.append(self.expansion.turned_on(self.central))
        by_lines: dict[object, Setup] = {}
        for model in models:
            varied = Setup(setup.reaction, model, setup.convention)
            by_lines.setdefault((varied.interactions, model.width_W, model.width_Z, model.width_H), varied)
        return list(by_lines.values())

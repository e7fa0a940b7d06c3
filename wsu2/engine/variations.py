"""|M|^2 of many models at the same points, from as few evaluations as they allow.

With x = (1, c_1, c_2, ...) for the coefficients of operators, |M|^2 is a quadratic form Q(x, x), and a job
with an expansion gives its entries. So models that differ only in those coefficients share one evaluation,
with all its currents. Any other change, such as a kappa, takes an evaluation of its own. The terms of an
expansion in kappas are sums over such evaluations, at the nodes of an interpolation.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, TypeVar

import numpy as np

from wsu2.engine.chains.job import ChainJob
from wsu2.engine.interpolation import Interpolation
from wsu2.engine.job import Job
from wsu2.kinematics.points import Floats
from wsu2.numerics.arithmetic import Number
from wsu2.numerics.precision import Precision
from wsu2.theory.expansion import NO_EXPANSION, Expansion, Monomial, with_couplings
from wsu2.theory.model import Model, inputs_of, model_from
from wsu2.theory.operators import OPERATORS
from wsu2.theory.setup import Setup
from wsu2.theory.tables.rows import NO_ORDERS, Orders
from wsu2.theory.vertices import needs_unitary_gauge

Own = TypeVar("Own", bound=Job | ChainJob)


class Evaluation(NamedTuple):
    """A model, and how its outputs give some columns of the result."""

    model: Model
    expansion: tuple[str, ...]
    columns: list[int]
    mixing: Floats  # of the shape (outputs, columns)


@dataclass(frozen=True, eq=False)
class ModelSet:
    """The columns are |M|^2 of each of the `models`, and then the terms of the first one's expansion.

    It depends on no process, so one serves all subprocesses and helicities of a run.
    """

    models: tuple[Model, ...]
    evaluations: tuple[Evaluation, ...]
    expansion: Expansion
    interpolation: Interpolation | None  # in the kappas. Its nodes are the last of the evaluations

    @staticmethod
    def of(models: Sequence[Model], expansion: Expansion = NO_EXPANSION) -> "ModelSet":
        """The central model comes first."""
        families: dict[Model, list[int]] = {}
        for column, model in enumerate(models):
            families.setdefault(_without_operators(model), []).append(column)
        beside_central = NO_EXPANSION if expansion.kappas else expansion
        evaluations = [
            _evaluation(models, columns, beside_central if 0 in columns else NO_EXPANSION)
            for columns in families.values()
        ]
        if not expansion.kappa_monomials:
            return ModelSet(tuple(models), tuple(evaluations), expansion, None)
        interpolation = Interpolation.of(models[0], expansion.kappas, expansion.kappa_monomials)
        evaluations += _at_nodes(models, expansion, interpolation)
        return ModelSet(tuple(models), tuple(evaluations), expansion, interpolation)

    @property
    def columns(self) -> int:
        return len(self.models) + len(self.expansion.terms)

    @property
    def has_unitary_gauge(self) -> bool:
        """Whether some model needs it."""
        return any(needs_unitary_gauge(each.model) for each in self.evaluations)

    def exact_mixing(self, column: int, precision: Precision) -> dict[int, list[Number]]:
        """For the evaluations that add to a column, by their places, the factor of each output."""
        found = {
            at: each.mixing[:, each.columns.index(column)].tolist()
            for at, each in enumerate(self.evaluations)
            if column in each.columns
        }
        if not found or self.interpolation is None or column < len(self.models):
            return found
        kappas, operators = self.expansion.parts_of(self.expansion.monomials[column - len(self.models)])
        form = _term_form(self.models[0], self.evaluations[-1].expansion, self.expansion, operators).tolist()
        weights = self.interpolation.precise_weights(kappas, precision)
        return {at: [weight * each for each in form] for at, weight in zip(found, weights, strict=True)}

    def jobs(self, setup: Setup, helicities: str, gauge: str = "feynman", frame: str = "file") -> list[Job]:
        """One for each evaluation, with the reaction and the convention of `setup`. They go by order."""
        jobs = []
        has_unitary_gauge = self.has_unitary_gauge
        for each in self.evaluations:
            varied = Setup(setup.reaction, each.model, setup.convention)
            jobs.append(
                Job.of(
                    varied,
                    helicities,
                    "recursive",
                    gauge,
                    squared=True,
                    frame=frame,
                    expansion=each.expansion,
                    beside_unitary_gauge=has_unitary_gauge,
                )
            )
        return [replace(job, by_order=True) if len(job.coupling_orders) > 1 else job for job in jobs]

    def squared(
        self, jobs: Sequence[Own], evaluate: Callable[[Own], Floats], alpha_s_factors: Floats | None = None
    ) -> Floats:
        """Of the shape (points, columns). `evaluate` gives a job's values, of the shape (points, outputs).

        `alpha_s_factors` multiply the alpha_s of all models, point by point.
        """
        parts = []
        for job, each in zip(jobs, self.evaluations, strict=True):
            values = split_by_order(job, evaluate(job))
            if alpha_s_factors is not None:
                powers = np.array([orders.QCD / 2 for orders in orders_of(job)])
                values = values * alpha_s_factors[:, np.newaxis, np.newaxis] ** powers
            parts.append(values.sum(axis=2) @ each.mixing)
        result = np.zeros((len(parts[0]), self.columns))
        for part, each in zip(parts, self.evaluations, strict=True):
            result[:, each.columns] += part
        if not any(job.has_sign for job in jobs):
            # Where an amplitude cancels, the sum of its terms can round to below 0.
            squares = result[:, : len(self.models)]
            np.maximum(squares, 0, out=squares)
        return result


def orders_of(job: Job | ChainJob) -> tuple[Orders, ...]:
    """Those of a job of a `ModelSet`. Without any diagram it still has its one 0."""
    return job.coupling_orders or (NO_ORDERS,)


def split_by_order(job: Job | ChainJob, values: Floats) -> Floats:
    """From the shape (points, outputs) to (points, terms of the expansion, orders)."""
    orders = len(orders_of(job))
    return values.reshape(len(values), job.outputs // orders, orders)


def _without_operators(model: Model) -> Model:
    return model_from({key: value for key, value in inputs_of(model).items() if key not in OPERATORS})


def _evaluation(models: Sequence[Model], columns: list[int], expansion: Expansion) -> Evaluation:
    """For the models of these columns, which differ only in their operators."""
    family = [models[column] for column in columns]
    keys = tuple(
        key
        for key in OPERATORS
        if key in expansion.keys or len({getattr(model, key) for model in family}) > 1
    )
    vectors = [np.array([1.0, *(float(getattr(model, key)) for key in keys)]) for model in family]
    mixing = [_form(x, x) for x in vectors]
    mixing += [_term_form(family[0], keys, expansion, term) for term in expansion.monomials]
    terms = range(len(models), len(models) + len(expansion.terms))
    return Evaluation(family[0], keys, [*columns, *terms], np.array(mixing).T)


def _at_nodes(
    models: Sequence[Model], expansion: Expansion, interpolation: Interpolation
) -> Iterator[Evaluation]:
    """Each node adds to every term that has diagrams."""
    keys = tuple(key for key in OPERATORS if key in expansion.keys)
    columns, rows, forms = [], [], []
    for column, term in enumerate(expansion.monomials, len(models)):
        if expansion.has_diagrams(term):
            kappas, operators = expansion.parts_of(term)
            columns.append(column)
            rows.append(interpolation.monomials.index(kappas))
            forms.append(_term_form(models[0], keys, expansion, operators))
    for node, weights in zip(interpolation.nodes, interpolation.weights[rows].T, strict=True):
        yield Evaluation(with_couplings(models[0], node), keys, columns, np.array(forms).T * weights)


def _term_form(model: Model, keys: tuple[str, ...], expansion: Expansion, operators: Monomial) -> Floats:
    """The factor of each output in the term with no, one or two of the expansion's operators."""
    origin = np.array([1.0, *(0.0 if key in expansion.keys else float(getattr(model, key)) for key in keys)])
    units = np.eye(1 + len(keys))
    x, y, *_ = *(units[1 + keys.index(key)] for key in operators), origin, origin
    return _form(x, y) if np.array_equal(x, y) else 2 * _form(x, y)


def _form(x: Floats, y: Floats) -> Floats:
    """The factor of each output in Q(x, y). The outputs are Q's upper triangle, doubled off its diagonal."""
    product = np.outer(x, y)
    factors: Floats = (product + product.T)[np.triu_indices(len(x))] / 2
    return factors

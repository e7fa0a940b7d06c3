"""Check a plan once, when it is built: the compiled kernel follows it with no check of its own."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from wsu2.plans import layout
from wsu2.plans.layout import MomentumRow, Output, Pair, PairKind, Plan, Product, Split, Term, size_of
from wsu2.rules.gauges import PARTS, RULES


def _require(inside: Any, what: str) -> None:
    if not np.all(inside):
        raise AssertionError(f"a plan's {what} are out of bounds; please report this")


class _Checker:
    """Each method checks all steps of one routine at once, as a row of arrays."""

    def __init__(self, plan: Plan) -> None:
        self.head = plan.head
        self.table = plan.table
        self.lists = plan.table[plan.head.lists :]
        self.terms = self.section("term_rows", Term)
        self.pairs = self.section("pair_rows", Pair)
        self.splits = self.section("split_rows", Split)
        splits = self.splits
        _require(splits.offsets_a + splits.states_a <= len(self.lists), "lists")
        _require(splits.offsets_b + splits.states_b <= len(self.lists), "lists")
        last_states = [
            self.lists[a : a + n].max() + self.lists[b : b + m].max()
            for n, m, a, b in zip(*splits, strict=True)
        ]
        self.states = 1 + np.array(last_states, np.int64)

    def section(self, name: str, kind: Any) -> Any:
        names = (*layout.SECTIONS, "lists")
        end = getattr(self.head, names[names.index(name) + 1])
        return kind(*self.table[getattr(self.head, name) : end].reshape(-1, size_of(kind)).T)

    def in_cells(self, start: Any, size: Any, what: str) -> None:
        _require(start <= self.head.cells - np.asarray(size, np.int64), what)

    def in_weights(self, place: Any, count: int) -> None:
        self.in_cells(place, self.head.weights + count, "weights")

    def split(self, places: Any) -> Any:
        _require((places % size_of(Split) == 0) & (places < size_of(Split) * len(self.states)), "splits")
        return places // size_of(Split)

    def rows_of(self, first: Any, end: Any, section: Any) -> tuple[Any, Any]:
        """The rows from each `first` to its `end`, and the step that each belongs to."""
        size = size_of(section)
        _require(
            (first % size == 0) & (end % size == 0) & (first <= end) & (end <= size * len(section[0])), "rows"
        )
        counts = (end - first) // size
        owner = np.repeat(np.arange(len(first), dtype=np.int32), counts)
        rows = np.arange(len(owner)) + (first // size - (np.cumsum(counts) - counts))[owner]
        return section._make(column[rows] for column in section), owner

    def leg(self, step: Any, part: str, is_complex: bool, **_: Any) -> None:
        self.in_cells(step.cell, PARTS[part].shape.size * (2 if is_complex else 1), "legs")
        _require((step.leg < self.head.legs) & (step.source <= layout.TIME_PROBE), "legs")
        _require(step.shares + 2 <= layout.CONSTANTS + layout.IMAGINARY, "constants")
        self.in_cells(np.maximum(step.coefficients, step.imaginary_coefficients), 3, "coefficients")
        self.in_weights(np.maximum(step.weight, step.imaginary_weight), 1)

    def spinor(self, step: Any, **_: Any) -> None:
        self.in_cells(step.cell, 4, "spinors")
        _require(step.leg < self.head.legs, "legs")
        self.in_weights(step.signs, 2)

    def propagator(self, step: Any, **_: Any) -> None:
        self.in_cells(step.cell, 2, "propagators")
        self.in_cells(step.momentum, layout.MOMENTUM_SIZE, "momenta")
        self.in_weights(step.squared_mass, 2)

    def window(self, step: Any) -> None:
        self.in_cells(np.maximum(step.cell, step.propagator), 2, "propagators")
        self.in_cells(step.momentum, layout.MOMENTUM_SIZE, "momenta")
        self.in_weights(step.edges, 2)

    def damping(self, step: Any) -> None:
        self.in_cells(np.maximum.reduce([step.cell, step.before, step.propagator]), 2, "factors")
        self.in_weights(step.squared_mass, 2)

    def add(self, step: Any, **_: Any) -> None:
        self.in_cells(step.into, step.states + step.into_imaginary, "amplitudes")
        self.in_cells(step.amplitude, step.states + step.imaginary, "amplitudes")
        self.in_cells(np.maximum(step.into_sizes, step.sizes), 1, "amplitudes")
        self.in_cells(step.factor, 2, "factors")
        self.in_weights(step.weight, 2)

    def clear(self, step: Any) -> None:
        self.in_cells(np.maximum(step.cell, step.end), 0, "blocks")

    def finish(self, step: Any, part: str, is_complex: bool, **_: Any) -> None:
        self.clear(step)
        _require((step.end - step.cell) % (PARTS[part].shape.size * (2 if is_complex else 1)) == 0, "strides")
        self.in_cells(step.momentum, layout.MOMENTUM_SIZE, "momenta")
        self.in_cells(np.maximum(step.propagator, step.photon_propagator), 2, "propagators")

    def mass(self, step: Any, **_: Any) -> None:
        self.in_cells(np.maximum.reduce([step.cell, step.own, step.other]), 4 * step.states, "spinors")
        self.in_cells(step.momentum, layout.MOMENTUM_SIZE, "momenta")
        self.in_cells(step.propagator, 2, "propagators")
        self.in_weights(step.mass, 2)

    def join(self, step: Any, rule: str, is_complex: str, masses: str, **_: Any) -> None:
        formula = RULES[rule]
        terms, owner = self.rows_of(step.first_term, step.end_term, self.terms)
        split = self.split(terms.split)
        parts = 2 if is_complex or masses != layout.REAL_MASSES else 1
        _require((formula.into.size <= step.size) & (parts * step.size <= step.stride), "vertices")
        _require(
            (formula.a.size <= step.size_a) & (formula.b.size <= step.size_b) & (step.is_reversed < 2),
            "vertices",
        )
        _require(step.is_first * step.stride <= layout.CONSTANTS - layout.ZEROS, "zeros")
        self.in_cells(step.cell[owner], self.states[split] * step.stride[owner], "blocks")
        for name in "ab":
            stride = getattr(step, f"size_{name}")[owner].astype(np.int64) * (2 if name in is_complex else 1)
            self.in_cells(
                getattr(terms, name), getattr(self.splits, f"states_{name}")[split] * stride, "terms"
            )
        self.in_cells(np.append(step.momentum, terms.momentum_a), layout.MOMENTUM_SIZE, "momenta")
        self.in_weights(terms.weight, 2 if "w" in is_complex else max(1, formula.couplings))

    def contract(self, step: Any, kinds: tuple[PairKind, ...], tile: tuple[int, int], **_: Any) -> None:
        split = self.split(step.split)
        self.in_cells(step.amplitude, self.states[split] + step.imaginary, "amplitudes")
        self.in_cells(step.sizes, 1, "amplitudes")
        states = self.splits.states_a[split], self.splits.states_b[split]
        _require((states[0] % tile[0] == 0) & (states[1] % tile[1] == 0), "tiles")
        for at, kind in enumerate(kinds):
            first = step.pairs + at * size_of(Pair)
            pair, _owner = self.rows_of(first, first + size_of(Pair), self.pairs)
            size = PARTS[kind.part].shape.size
            for name, cell, count in zip("ab", (pair.own, pair.partner), states, strict=True):
                self.in_cells(cell, count * size * (2 if name in kind.is_complex else 1), "blocks")
            self.in_cells(np.maximum(pair.own_largest, pair.partner_largest), size, "sizes")
            _require(np.maximum(pair.own_is_first, pair.partner_is_first) < 2, "sizes")
            self.in_weights(pair.weight, 1)

    def norm(self, step: Any) -> None:
        self.in_cells(step.cell, 1, "norms")
        self.in_cells(step.numbers, step.states, "amplitudes")

    def gram(self, step: Any, side: int) -> None:
        self.in_cells(step.total, 2, "sums")
        entries = self.lists[step.entries[:, np.newaxis] + np.arange(side * (6 + side))]
        self.in_cells(entries[:, : 6 * side : 3], step.states[:, np.newaxis], "amplitudes")
        self.in_cells(entries[:, : 6 * side], 1, "amplitudes")
        self.in_weights(entries[:, 6 * side :], 1)

    def frame(self) -> None:
        """What the evaluator reads outside the steps."""
        momenta = self.section("momentum_rows", MomentumRow)
        self.in_cells(np.maximum(momenta.cell, momenta.rest), layout.MOMENTUM_SIZE, "momenta")
        _require(
            (momenta.leg < self.head.legs) & (np.maximum(momenta.first, momenta.end) <= len(self.lists)),
            "legs",
        )
        outputs = self.section("output_rows", Output)
        self.in_cells(np.concatenate(outputs[:3]), 1, "outputs")
        products, _ = self.rows_of(
            outputs.first_product, outputs.end_product, self.section("product_rows", Product)
        )
        self.in_cells(np.maximum(products.a, products.b), products.states, "products")
        self.in_cells(np.maximum(products.sizes_a, products.sizes_b), 1, "products")
        self.in_weights(products.weight, 1)
        self.in_cells(self.head.results, 3 * self.head.outputs + 1, "results")


def check(plan: Plan, places: Sequence[int]) -> None:
    """`places` says where each step starts within its section."""
    _require(plan.table.min() >= 0 and plan.head.cells < 2**31, "entries")
    checker = _Checker(plan)
    checker.frame()
    starts = plan.head.steps + np.array(places, np.int64)
    numbers = plan.table[starts]
    _require(numbers < len(plan.routines), "routines")
    sizes = np.array([size_of(layout.STEPS[routine.kind]) for routine in plan.routines], np.int64)
    ends = starts + 1 + sizes[numbers]
    _require(
        np.array_equal(np.append(plan.head.steps, ends), np.append(starts, plan.head.term_rows)), "steps"
    )
    for number, routine in enumerate(plan.routines):
        kind = layout.STEPS[routine.kind]
        rows = starts[numbers == number] + 1
        step = kind._make(plan.table[rows + field] for field in range(size_of(kind)))
        getattr(checker, routine.kind)(step, **dict(routine.keywords))

"""Check a plan once, when it is built: the compiled kernel follows it with no check of its own."""

from typing import Any

import numpy as np

from wsu2.plans import layout
from wsu2.plans.layout import Plan, size_of
from wsu2.rules.gauges import Rules


def _require(inside: Any, what: str) -> None:
    if not np.all(inside):
        raise AssertionError(f"a plan's {what} are out of bounds; please report this")


def check(plan: Plan, rules: Rules) -> None:
    head, names = plan.head, [*layout.SECTIONS, "lists"]
    starts, lists = [getattr(head, name) for name in names], plan.table[head.lists :]
    sections = [
        kind(*plan.table[start:end].reshape(-1, size_of(kind)).T)
        for kind, start, end in zip(layout.SECTIONS.values(), starts, starts[1:], strict=False)
    ]
    legs, momenta, propagators, blocks, runs, terms, closings, links, splits, outputs = sections
    _require(plan.table.min() >= 0 and head.cells < 2**31, "entries")

    def in_cells(start: Any, size: Any, what: str) -> None:
        _require((start >= 0) & (start <= head.cells - np.asarray(size, np.int64)), what)

    def owners(first: Any, end: Any, section: Any, what: str) -> Any:
        """For each row of a section, the row that it belongs to. They must follow each other with no gap."""
        size = size_of(section)
        _require(np.array_equal(np.append(0, end), np.append(first, size * len(section[0]))), what)
        return np.repeat(np.arange(len(first), dtype=np.int32), (end - first) // size)

    def split_of(places: Any) -> Any:
        _require((places % size_of(splits) == 0) & (places < size_of(splits) * len(splits[0])), "splits")
        return places // size_of(splits)

    _require((splits.offsets_a + splits.states_a <= len(lists)), "lists")
    _require((splits.offsets_b + splits.states_b <= len(lists)) & np.all(momenta.end <= len(lists)), "lists")
    states = np.array(
        [1 + lists[a : a + n].max() + lists[b : b + m].max() for n, m, a, b in zip(*splits, strict=True)], int
    )
    _require(np.all(legs.part < len(rules.parts)) and np.all(blocks.part < len(rules.parts)), "parts")
    _require(np.all(runs.vertex < len(rules.vertices)) and np.all(closings.tile < len(layout.TILES)), "codes")
    _require(np.all(legs.leg < head.legs) and np.all(momenta.leg < head.legs), "legs")
    sizes, fronts = np.array([(part.shape.size, part.shape.front) for part in rules.parts]).T
    in_cells(legs.cell - fronts[legs.part], sizes[legs.part], "legs")
    for cell in (momenta.cell, momenta.rest, propagators.momentum, blocks.momentum, terms.momentum_a):
        in_cells(cell, layout.MOMENTUM_SIZE, "momenta")
    for cell in (legs.weight, terms.weight, links.weight, legs.shares, propagators.squared_mass):
        _require(cell < layout.MASSES, "constants")
    for cell in (legs.coefficients, propagators.cell, blocks.propagator, blocks.photon_propagator, *outputs):
        in_cells(cell, 3, "single cells")
    _require((blocks.stride == sizes[blocks.part]) & (blocks.front == fronts[blocks.part]), "strides")
    in_cells(blocks.cell - blocks.front, np.maximum(blocks.cleared, blocks.states * blocks.stride), "blocks")

    block, run = (
        owners(blocks.first_run, blocks.end_run, runs, "runs"),
        owners(runs.first_term, runs.end_term, terms, "terms"),
    )
    split = split_of(terms.split)
    _require(states[split] == blocks.states[block][run], "states")
    for side, cell, stride, count in (
        ("a", terms.a, runs.stride_a, splits.states_a[split]),
        ("b", terms.b, runs.stride_b, splits.states_b[split]),
        ("into", blocks.cell[block][run], blocks.stride[block], blocks.states[block][run]),
    ):
        shapes = [getattr(vertex, side) for vertex in rules.vertices]
        size, front = np.array([(shape.size, shape.front) for shape in shapes], np.int32)[runs.vertex].T
        _require(size <= stride, "vertices")
        in_cells(
            cell - front[run],
            (count - 1 + (runs.form == layout.COMPLEX)[run]) * stride[run] + size[run],
            "terms",
        )

    owners(blocks.first_closing, blocks.end_closing, closings, "closings")
    closing, split = owners(closings.first_link, closings.end_link, links, "links"), split_of(closings.split)
    own, partner, tiles = (
        splits.states_a[split],
        splits.states_b[split],
        np.array(layout.TILES)[closings.tile],
    )
    _require((own % tiles[:, 0] == 0) & (partner % tiles[:, 1] == 0), "tiles")
    _require(np.bincount(closing, links.width, len(own)) == closings.width, "widths")
    in_cells(closings.amplitude - 1, states[split] + 1, "amplitudes")
    in_cells(head.packed, (own + partner) * closings.width, "packed states")
    for cell, count in ((links.own, own), (links.partner, partner)):
        in_cells(cell, (count[closing] - 1) * links.stride + links.width, "links")
    in_cells(np.append(outputs.real, outputs.imaginary), head.states, "outputs")
    in_cells(head.results, 3 * head.outputs, "results")

"""The whole set of rules of each gauge. A plan names a vertex or a part by its place here."""

from collections.abc import Callable
from types import ModuleType
from typing import NamedTuple

from wsu2.rules import feynman, feynman_hypercharge, goldstone, isotensor, unitary, unitary_hypercharge
from wsu2.rules.parts import Fields, Part, Vertex


class Rules(NamedTuple):
    longitudinal: Callable[..., Fields]
    parts: list[Part]
    vertices: list[Vertex]
    part_codes: dict[str, int]
    vertex_codes: dict[str, int]
    potential_fields: int
    lost_powers: int  # of E/mW for each leg beyond the third, which cancel inside the currents


def _gathered(main: ModuleType, *others: ModuleType, lost_powers: int) -> Rules:
    parts = {name: part for module in (main, *others) for name, part in getattr(module, "PARTS", {}).items()}
    vertices = [vertex for module in (main, *others) for vertex in module.VERTICES]
    return Rules(
        main.longitudinal,
        list(parts.values()),
        vertices,
        {name: code for code, name in enumerate(parts)},
        {vertex.formula.__name__: code for code, vertex in enumerate(vertices)},
        getattr(main, "POTENTIAL_FIELDS", 0),
        lost_powers,
    )


RULES = {
    "feynman": _gathered(feynman, isotensor, feynman_hypercharge, lost_powers=0),
    "unitary": _gathered(unitary, isotensor, unitary_hypercharge, goldstone, lost_powers=1),
}
GAUGES = tuple(RULES)

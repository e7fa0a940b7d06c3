"""The momenta of a YAML or JSON file that are written as text or with keys, rather than as four numbers."""

from functools import lru_cache
from typing import Any

from wsu2.files.points.guessing.scanner import TextRow, scan, with_fields_joined
from wsu2.kinematics.arrangement import LEG_NAMES
from wsu2.kinematics.columns import CARTESIAN, Columns, component_of, named_columns, particle_of_code
from wsu2.theory.particles import PARTICLES


def legs_in(text: str) -> list[Any]:
    """Rows that name anything stay as they are. Other numbers are taken four at a time."""
    rows = [row for row in with_fields_joined(scan(text)) if row.cells]
    if any(row.labels or row.particles for row in rows):
        return rows
    cells = [cell for row in rows for cell in row.cells]
    return [cells[start : start + 4] for start in range(0, len(cells), 4)]


@lru_cache(maxsize=16)
def _columns(keys: tuple[str, ...]) -> Columns | None:
    return named_columns([key.lower() for key in keys], None)


def cells_of(row: Any) -> tuple[Any, str | None]:
    """E, px, py and pz, and the particle if the row names one."""
    if isinstance(row, list) and len(row) == 1:  # numbers in brackets, without commas
        row = row[0]
    if isinstance(row, str):
        legs = legs_in(row)
        row = legs[0] if len(legs) == 1 else [cell for each in scan(row) for cell in each.cells]
    if isinstance(row, TextRow):
        labelled = {component_of(name): at for at, name in (row.labels or {}).items()}
        if labelled.keys() >= set(CARTESIAN) and max(labelled.values()) < len(row.cells):
            return [row.cells[labelled[component]] for component in CARTESIAN], row.particle
        return row.cells, row.particle
    if isinstance(row, dict) and (named := _columns(tuple(row))):
        values = list(row.values())
        particles = (particle_of_code(values[at]) for at in named.codes if isinstance(values[at], str))
        if named.system == CARTESIAN:
            known = [PARTICLES[name] for name in particles if name in LEG_NAMES]
            surest = min(known, key=lambda each: each.is_quark, default=None)
            return [values[at] for at in named.places], surest.name if surest else None
    return row, None

"""Write a phase-space file."""

import io
import json
from collections.abc import Iterable, Iterator

import numpy as np

from wsu2.files.sample import Choice
from wsu2.files.settings import MODEL_KEYS
from wsu2.kinematics.points import Floats
from wsu2.theory.helicities import label


def _header(choice: Choice, self_coupling_chosen: bool) -> dict[str, str]:
    """The keys before the points, with values that are both JSON and YAML."""
    setup = choice.setup
    keys = MODEL_KEYS if self_coupling_chosen else MODEL_KEYS[:-1]
    model = ", ".join(f'"{key}": {str(getattr(setup.model, key)).lower()}' for key in keys)
    header = {
        "process": f'"{setup.reaction}"',
        "model": f"{{{model}}}",
        "convention": f'"{setup.convention}"',
    }
    if setup.reaction.chosen_colors:
        header["colors"] = json.dumps(setup.reaction.chosen_colors)
    return header | {"helicities": json.dumps([label(each) for each in choice.configurations])}


def _each_point(pieces: Iterable[Floats]) -> Iterator[list[list[float]]]:
    for piece in pieces:
        yield from piece.tolist()


def yaml_lines(choice: Choice, self_coupling_chosen: bool, pieces: Iterable[Floats]) -> Iterator[str]:
    for key, value in _header(choice, self_coupling_chosen).items():
        yield f"{key}: {value if key == 'helicities' else value.replace(chr(34), '')}"
    yield "points:  # E, px, py, pz in GeV"
    for point in _each_point(pieces):
        yield "  - momenta:"
        yield from (f"      - {momentum}" for momentum in point)


def json_lines(choice: Choice, self_coupling_chosen: bool, pieces: Iterable[Floats]) -> Iterator[str]:
    yield "{"
    yield from (f' "{key}": {value},' for key, value in _header(choice, self_coupling_chosen).items())
    yield ' "points": ['
    for index, point in enumerate(_each_point(pieces)):
        yield f' {"," if index else " "}{{"momenta": {point}}}'
    yield "]}"


def csv_lines(legs: int, pieces: Iterable[Floats]) -> Iterator[str]:
    yield ",".join(f"{component}{leg + 1}" for leg in range(legs) for component in ("E", "px", "py", "pz"))
    for piece in pieces:
        yield from (",".join(map(repr, point)) for point in piece.reshape(len(piece), -1).tolist())


def npy_blocks(legs: int, count: int, pieces: Iterable[Floats]) -> Iterator[bytes]:
    header = io.BytesIO()
    np.lib.format.write_array_header_1_0(
        header, {"descr": "<f8", "fortran_order": False, "shape": (count, legs, 4)}
    )
    yield header.getvalue()
    yield from (piece.astype("<f8").tobytes() for piece in pieces)

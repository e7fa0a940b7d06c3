"""Write a phase-space file."""

import io
import json
from collections.abc import Iterable, Iterator

import numpy as np

from wsu2.files.sample import Choice
from wsu2.kinematics.points import Floats
from wsu2.theory.helicities import label
from wsu2.theory.model import inputs_of


def _header(choice: Choice) -> dict[str, str]:
    """The keys before the points, with values that are both JSON and YAML."""
    process, symbols, _ = choice
    masses = ("mW", "mZ", "mH") if process.model.has_photon else ("mW", "mH")
    inputs = {key: getattr(process.model, key) for key in masses} | inputs_of(process.model)
    if process.reaction.has_fermions:  # a file that names no model would take sm
        inputs["name"] = process.model.name
    values = {
        key: json.dumps(value) if isinstance(value, str | bool) else value for key, value in inputs.items()
    }
    model = ", ".join(f'"{key}": {value}' for key, value in values.items())
    header = {"process": f'"{process}"', "model": f"{{{model}}}", "convention": f'"{process.convention}"'}
    if process.reaction.chosen_isospins:
        header["colors"] = json.dumps(process.reaction.chosen_isospins)
    return header | {"helicities": json.dumps([label(each) for each in symbols])}


def _each_point(pieces: Iterable[Floats]) -> Iterator[list[list[float]]]:
    for piece in pieces:
        yield from piece.tolist()


def yaml_lines(choice: Choice, pieces: Iterable[Floats]) -> Iterator[str]:
    for key, value in _header(choice).items():
        yield f"{key}: {value if key == 'helicities' else value.replace(chr(34), '')}"
    yield "points:  # E, px, py, pz in GeV"
    for point in _each_point(pieces):
        yield "  - momenta:"
        yield from (f"      - {momentum}" for momentum in point)


def json_lines(choice: Choice, pieces: Iterable[Floats]) -> Iterator[str]:
    yield "{"
    yield from (f' "{key}": {value},' for key, value in _header(choice).items())
    yield ' "points": ['
    for index, point in enumerate(_each_point(pieces)):
        yield f' {"," if index else " "}{{"momenta": {point}}}'
    yield "]}"


def csv_lines(legs: int, pieces: Iterable[Floats]) -> Iterator[str]:
    yield ",".join(f"{component}{leg + 1}" for leg in range(legs) for component in ("E", "px", "py", "pz"))
    for piece in pieces:
        yield from (",".join(map(repr, point)) for point in piece.reshape(len(piece), -1).tolist())


def npy_header(shape: tuple[int, ...], kind: str = "<f8") -> bytes:
    header = io.BytesIO()
    np.lib.format.write_array_header_1_0(header, {"descr": kind, "fortran_order": False, "shape": shape})
    return header.getvalue()

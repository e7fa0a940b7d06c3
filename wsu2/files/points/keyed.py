"""Phase-space files in YAML or JSON."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from wsu2 import limits
from wsu2.errors import InputError, located, quoted
from wsu2.files.points import tree
from wsu2.files.points.settings import (
    FILE_KEYS,
    POINT_KEYS,
    Setting,
    Settings,
    layered,
    read_choice,
    read_file_process,
    read_keys,
    read_model,
    read_process,
    with_model_read,
)
from wsu2.files.sample import Choice, PhaseSpaceFile, Sample, fitted, samples_of
from wsu2.kinematics.arrangement import require_particle
from wsu2.kinematics.points import parse_vectors
from wsu2.kinematics.store import PointStore
from wsu2.numerics.numerals import PLAIN_NUMBER, real_text
from wsu2.process import Process
from wsu2.theory.particles import PARTICLES
from wsu2.theory.reaction import Reaction

_PLAIN_ROW = re.compile(f"(?:{PLAIN_NUMBER} ){{3}}{PLAIN_NUMBER}")


@dataclass
class _Gathered:
    """Points that follow each other with one process, model and convention."""

    process: Process
    first: int
    store: PointStore
    places: list[str] = field(default_factory=list)
    vectors: dict[int, list[str]] = field(default_factory=dict)
    choices: dict[Choice, int] = field(default_factory=dict)
    chosen: list[int] = field(default_factory=list)

    def add(self, shared: Settings, points: list[Settings], options: Settings) -> None:
        reaction = self.process.reaction
        usual = None
        for own in points:
            index = len(self.store)
            momenta = own["momenta"]
            with located(f"point {self.first + index}"):
                if len(own) > 1:
                    choice, vectors = self._choose(layered(shared, own, options))
                else:
                    usual = usual or self._choose(layered(shared, options))
                    choice, vectors = usual
                text = _momenta_text(reaction, momenta)
            self.store.add(text.split(), line=0)
            self.places.append(momenta.place)
            self.chosen.append(choice)
            if vectors:
                self.vectors[index] = vectors

    def _choose(self, settings: Settings) -> tuple[int, list[str] | None]:
        process = read_process(settings, self.process.model) if "colors" in settings else self.process
        choice = self.choices.setdefault(read_choice(process, settings), len(self.choices))
        if "polarizations" not in settings:
            return choice, None
        given = settings["polarizations"]
        with located(given.place):
            return choice, parse_vectors(self.process.reaction, _split_vectors(given.value))

    def samples(self, name: str, notes: list[str]) -> list[Sample]:
        """It adds to the `notes`."""
        points = self.store.points(lambda index: f"{name}: point {self.first + index}: {self.places[index]}")
        points.vectors = self.vectors.__getitem__ if self.vectors else None
        chosen = np.array(self.chosen, np.intp)
        choices, on_masses = fitted(tuple(self.choices), points)
        notes += on_masses
        return samples_of(points, choices, chosen, self.first)


def read_keyed(text: str, name: str, folder: str, options: Settings) -> PhaseSpaceFile:
    runs: list[_Gathered] = []
    notes: list[str] = []
    for shared, points in _documents(text, folder):
        settings = layered(shared, options)
        model, model_notes = read_model(settings)
        process = read_file_process({key: value for key, value in settings.items() if key != "colors"}, model)
        if not runs or runs[-1].process != process:
            first = runs[-1].first + len(runs[-1].store) if runs else 1
            runs.append(_Gathered(process, first, PointStore(process.reaction.size)))
            notes += model_notes
        runs[-1].add(shared, points, options)
    if not runs:
        raise InputError("the file is empty, or holds only comments; it needs a process and momenta")
    samples = tuple(sample for run in runs for sample in run.samples(name, notes))
    return PhaseSpaceFile(samples, tuple(dict.fromkeys(notes)))


def _documents(text: str, folder: str) -> Iterator[tuple[Settings, list[Settings]]]:
    """Each document's shared settings and points. One without a process goes on from the last with one."""
    header: Settings = {}
    waiting = ""  # the place of a header that no point has used yet
    for root in tree.documents(text):
        if root is None:
            continue
        for document in root if isinstance(root, list) else [root]:
            place = f"line {getattr(document, 'line', 1)}"
            settings = with_model_read(read_keys(document, FILE_KEYS, "a phase-space file", place), folder)
            points = _points(settings.pop("momenta", None), settings.pop("points", None))
            if waiting and ("process" in settings or not points):
                raise _no_momenta(waiting)
            if "process" in settings or not points:
                header = layered({} if "process" in settings else header, settings)
            waiting = "" if points else place
            if points:
                yield header if "process" in settings else layered(header, settings), points
    if waiting:
        raise _no_momenta(waiting)


def _no_momenta(place: str) -> InputError:
    return InputError(f"{place}: what starts here has no 'momenta' or 'points'; add them, or is it cut off?")


def _is_batch(rows: Any) -> bool:
    """Whether this is a list of points rather than of momenta."""
    first = rows[0] if isinstance(rows, list) and rows else None
    return isinstance(first, list) and len(first) > 1 and isinstance(first[0], list)


def _points(momenta: Setting | None, points: Setting | None) -> list[Settings]:
    if points is None and momenta and _is_batch(momenta.value):
        points = momenta
        momenta = None
    if points is None:
        return [{"momenta": momenta}] if momenta else []
    if momenta:
        raise InputError(f"{points.place}: give either momenta or points, not both")
    if not isinstance(points.value, list) or not points.value:
        raise InputError(
            f"{points.place}: points is a list of one or more '- momenta: ...', not {quoted(points.value)}"
        )
    found = []
    for entry in points.value:
        place = f"line {entry.line}" if hasattr(entry, "line") else points.place
        if isinstance(entry, list):
            found.append({"momenta": Setting(entry, place)})
            continue
        found.append(read_keys(entry, POINT_KEYS, "a point", place))
        if "momenta" not in found[-1]:
            raise InputError(f"{place}: this point has no momenta; add them, or check the indentation")
    return found


def _momenta_text(reaction: Reaction, momenta: Setting) -> str:
    """All components of a point, with spaces between."""
    rows = momenta.value
    if isinstance(rows, str):
        from wsu2.files.points.guessing.rows import legs_in

        with located(momenta.place):
            rows = legs_in(rows)
    if not isinstance(rows, list) or len(rows) != reaction.size:
        found = f"there are {len(rows)} momenta" if isinstance(rows, list) else "there is no list of momenta"
        raise InputError(
            f"{momenta.place}: {found} for the {reaction.size} legs of {reaction}; "
            "give one row [E, px, py, pz] for each leg, and check that the file is not cut off"
        )
    texts = []
    for leg, row in enumerate(rows):
        try:
            text, particle = _row_text(row)
            texts.append(text)
        except InputError as error:
            place = f"line {row.line}" if isinstance(row, tree.Items | tree.Entries) else momenta.place
            raise InputError(f"{place}: the momentum of {reaction.describe_leg(leg)}: {error}") from None
        if particle and not _may_be_no_particle(particle, reaction, leg):
            with located(momenta.place):
                require_particle(reaction, leg, particle)
    return " ".join(texts)


def _may_be_no_particle(name: str, reaction: Reaction, leg: int) -> bool:
    """An `id` of 1 may count the legs, and d may name a variable."""
    particle = PARTICLES.get(name)
    if particle is None or not particle.is_fermion or particle.is_antifermion:
        return False
    return not reaction.has_fermions or particle.pdg in (leg, leg + 1)


def _row_text(row: Any) -> tuple[str, str | None]:
    cells = row
    particle = None
    if not isinstance(row, list) or len(row) == 1:
        from wsu2.files.points.guessing.rows import cells_of  # late, since its patterns are slow to compile

        cells, particle = cells_of(row)
    if not isinstance(cells, list) or len(cells) != 4:
        commas = "; write decimal points, not commas" if isinstance(cells, list) and len(cells) > 4 else ""
        raise InputError(f"expected the 4 numbers E, px, py, pz, found {quoted(cells)}{commas}")
    if all(type(cell) is str and cell for cell in cells):
        text = " ".join(cells)
        if len(text) <= limits.NUMBER_LENGTH and _PLAIN_ROW.fullmatch(text):
            return text, particle
    return " ".join(map(real_text, cells)), particle


def _split_vectors(vectors: Any) -> Any:
    if not isinstance(vectors, list):
        return vectors
    return [
        [part.strip() for part in vector.split("," if "," in vector else None)]
        if isinstance(vector, str)
        else vector
        for vector in vectors
    ]

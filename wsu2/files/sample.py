"""What a phase-space file holds."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wsu2.errors import InputError
from wsu2.kinematics.checks import check_points, check_vectors, require_physical
from wsu2.kinematics.light_masses import fitted_model
from wsu2.kinematics.points import Floats, Indices, Points
from wsu2.methods.base import in_model
from wsu2.process import Process
from wsu2.theory.helicities import EXPLICIT, label


class Choice(NamedTuple):
    """What is asked of a point."""

    process: Process
    symbols: tuple[str, ...]  # the helicity configurations
    frame: str  # in which they are meant


@dataclass(frozen=True, eq=False, repr=False)
class Sample:
    """The points of a file that share a process, helicities and a frame.

    `points` can stand for the momenta in any method of the process. Unlike `momenta`, it keeps every digit
    that was written, and lets messages name the line. `numbers` are the points' places in the file, from 1.
    """

    process: Process
    symbols: tuple[str, ...]
    frame: str
    points: Points
    numbers: Indices
    alpha_s: Floats | None = None  # of each event, where that is not the model's

    @property
    def momenta(self) -> Floats:
        """E, px, py and pz in GeV, of the shape (points, n, 4)."""
        return np.array(self.points.momenta, dtype=float)

    @property
    def helicities(self) -> tuple[str, ...]:
        """The configurations that are asked for at each point."""
        return tuple(map(label, self.symbols))

    @property
    def polarizations(self) -> NDArray[np.complex128] | None:
        """Explicit vectors, of the shape (points, n, 4), if the file gives them in place of helicities."""
        if self.points.vectors is None:
            return None
        parts = self.points.vector_rows().reshape(len(self.points), -1, 2, 4)
        return np.asarray(parts[:, :, 0] + 1j * parts[:, :, 1], complex)

    def __repr__(self) -> str:
        return (
            f"<Sample of {len(self.points):,} points: {self.process}, "
            f"helicities {', '.join(self.helicities)}>"
        )


def asked_of(sample: Sample, symbols: str, points: Points) -> dict[str, Any]:
    """The keywords that ask the process for one of the sample's configurations."""
    which = {"polarizations": points.vectors} if EXPLICIT in symbols else {"helicities": label(symbols)}
    return {"frame": sample.frame, **which}


def fitted(choices: Sequence[Choice], points: Points) -> tuple[list[Choice], list[str]]:
    """The same choices, without those of a card's masses that the points lack, and a note on that."""
    first = choices[0].process
    model, notes = fitted_model(first.reaction, first.model, points.momenta)
    return [each._replace(process=in_model(each.process, model)) for each in choices], notes


def samples_of(
    points: Points, choices: Sequence[Choice], chosen: Indices | None = None, first: int = 1
) -> list[Sample]:
    """Group points of one reaction and model by `chosen`, the index of each one's choice."""
    if chosen is None or len(choices) == 1:
        only = choices[0]
        return [Sample(*only, points, np.arange(first, first + len(points)))]
    process = choices[0].process
    by_choice = np.argsort(chosen, kind="stable")
    check_points(process.reaction, process.model, points)  # all at once, so that a warning comes once
    if points.vectors:
        explicit = np.array([EXPLICIT in symbols[0] for _, symbols, _ in choices])[chosen]
        check_vectors(process.reaction, process.model, points.take(np.flatnonzero(explicit)))
    points.checked = True
    samples = []
    for group in np.split(by_choice, np.flatnonzero(np.diff(chosen[by_choice])) + 1):
        process, symbols, frame = choices[chosen[group[0]]]
        some = points.take(group)
        if EXPLICIT not in symbols[0]:
            some.vectors = None
        samples.append(Sample(process, symbols, frame, some, first + group))
    return samples


def check_all(samples: Sequence[Sample]) -> None:
    """So that a bad point is refused before any work."""
    for sample in samples:
        require_physical(sample.process.reaction, sample.process.model, sample.points)


@dataclass(frozen=True, eq=False, repr=False)
class PhaseSpaceFile:
    """The content of a file. Where its points differ in what is asked of them, `samples` has them in groups.

    `notes` says how the file was read, where that is worth knowing.
    """

    samples: tuple[Sample, ...]
    notes: tuple[str, ...] = ()

    def __len__(self) -> int:
        return sum(len(sample.points) for sample in self.samples)

    def __repr__(self) -> str:
        processes = dict.fromkeys(str(sample.process) for sample in self.samples)
        return f"<PhaseSpaceFile of {len(self):,} points: {'; '.join(processes)}>"

    def _shared(self, name: str) -> Any:
        first, *others = dict.fromkeys(getattr(sample, name) for sample in self.samples)
        if others:
            raise InputError(f"the points of this file differ in their {name}; go through its .samples")
        return first

    def _in_order(self, arrays: list[Any]) -> Any:
        if len({array.shape[1:] for array in arrays}) > 1:
            raise InputError("the points of this file differ in their process; go through its .samples")
        order = np.argsort(np.concatenate([sample.numbers for sample in self.samples]), kind="stable")
        return arrays[0] if len(arrays) == 1 else np.concatenate(arrays)[order]

    @property
    def process(self) -> Process:
        """The process, with the file's model, colours and convention."""
        return self._shared("process")  # type: ignore[no-any-return]

    @property
    def momenta(self) -> Floats:
        """E, px, py and pz in GeV, of the shape (points, n, 4)."""
        return self._in_order([sample.momenta for sample in self.samples])  # type: ignore[no-any-return]

    @property
    def helicities(self) -> tuple[str, ...]:
        """The configurations that are asked for at each point; ("sum",) if the file names none."""
        return self._shared("helicities")  # type: ignore[no-any-return]

    @property
    def frame(self) -> str:
        """The frame of the helicities: "file" or "cm"."""
        return self._shared("frame")  # type: ignore[no-any-return]

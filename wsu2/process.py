"""The public class: a process from its text. What can be asked of it is in `methods`."""

from collections.abc import Mapping, Sequence
from functools import wraps
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from wsu2.engine.requests import Legs
from wsu2.errors import InputError, choose, quoted
from wsu2.kinematics import sampling
from wsu2.methods.amplitudes import AmplitudeMethods
from wsu2.methods.collisions import CollisionMethods
from wsu2.methods.sums import ProcessSum
from wsu2.theory.chains.decays import require_pole_approximation
from wsu2.theory.chains.text import parse_process
from wsu2.theory.diagrams.selection import require_possible_orders
from wsu2.theory.helicities import CONVENTIONS
from wsu2.theory.model import Model, as_model
from wsu2.theory.multiparticles import multiparticles
from wsu2.theory.reaction import with_isospins
from wsu2.theory.setup import NO_DECOMPOSITION, Setup, require_possible_flavors
from wsu2.theory.vertices import further_particles


class Process(AmplitudeMethods, CollisionMethods):
    """A process such as "W+ W- -> W+ W- Z", in a model: a `Model`, "sm" or "paper".

    It may be a decay chain, as in "e+ e- > w+ w-, w+ > e+ ve", whose legs are its final particles.
    A list of texts gives a `ProcessSum`, whose cross sections and events are those of them all.
    The default model is "paper" if every leg is a W, a Z or a Higgs, and otherwise "sm".
    `colors` gives plain W legs their colours, one entry a leg with 0 for a Higgs, or is "sum".
    `define` makes or changes names for several particles, as {"lep": "e+ e- mu+ mu-"} does.
    `convention` is "paper" or "helas", and sets the meaning and the phases of the helicities + and -. By
    default it is "helas" in the Standard Model and "paper" in the paper's.

    Momenta are physical, in GeV and incoming first, of the shape (n, 4) or (points, n, 4); the result is a
    number or an array to match. The helicities "all" add a last axis, in the order of `configurations`.
    `precision` is "double", "auto", "double-double", "quad" or a number of digits; the last two return mpmath
    numbers. `gauge` is "feynman" or "unitary". `frame` is "file" for helicities in the frame of the momenta,
    or "cm" for those of the centre-of-mass frame. `jobs` is the number of threads, by default one for each
    core. `polarizations`, one complex four-vector a leg with None for a Higgs, can stand in for `helicities`.
    Legs count from 1. Bad input raises InputError.
    """

    def __init__(
        self,
        process: str,
        model: Model | str | None = None,
        *,
        colors: Legs | None = None,
        convention: str | None = None,
        define: Mapping[str, str | Sequence[str | int]] | Sequence[str] | None = None,
    ) -> None:
        if isinstance(model, str):
            model = as_model(model)
        reaction = parse_process(process, (*further_particles(model), *multiparticles(model, define)))
        if model is None and reaction.has_massless_legs:
            model = "sm"
        model = as_model(model)
        if colors is not None and model.has_photon:
            raise InputError(
                f"colours cannot be chosen: {NO_DECOMPOSITION}; leave them out, or use --model paper"
            )
        if convention is None:
            convention = "paper" if model.name == "paper" else "helas"
        require_possible_flavors(reaction, model)
        reaction = with_isospins(reaction, colors)
        require_possible_orders(reaction, model)
        require_pole_approximation(reaction, model)
        super().__init__(Setup(reaction, model, choose("convention", convention, CONVENTIONS)))

    if not TYPE_CHECKING:  # a type checker lets no class make another; typed programs call `ProcessSum`

        @wraps(__init__)  # for its signature
        def __new__(cls, process: object = None, model: Model | str | None = None, **keywords: Any) -> Any:
            if not isinstance(process, list | tuple):
                return super().__new__(cls)
            processes = [cls(_one_text(text), model, **keywords) for text in process]
            if model is None and any(each.model.has_photon for each in processes):
                processes = [cls(text, "sm", **keywords) for text in process]
            return ProcessSum(processes)

    def __str__(self) -> str:
        return self.reaction.as_written

    def __repr__(self) -> str:
        colors = self.reaction.chosen_isospins
        define = f", define={self.reaction.definitions!r}" if self.reaction.multiparticles else ""
        return (
            f"Process({self.reaction.as_written!r}, {self.model!r}, colors={colors!r}, "
            f"convention={self.convention!r}{define})"
        )

    def points_at(self, sqrts: Any, cos_theta: Any) -> NDArray[np.float64]:
        """Centre-of-mass points of a 2 -> 2 process, of the shape (..., 4, 4) in GeV.

        `sqrts` and `cos_theta` broadcast. Leg 1 runs along +z, and leg 3 at the angle theta to it, with
        phi = 0.
        """
        return sampling.points_at(self.reaction, self.model, sqrts, cos_theta)

    def random_points(
        self, sqrts: float | None = None, count: int = 1, seed: int | None = None
    ) -> NDArray[np.float64]:
        """On-shell centre-of-mass points, of the shape (count, n, 4) in GeV. A decay needs no `sqrts`."""
        reaction = self.reaction
        count = sampling.checked_count(reaction, count, 0)
        energy = sampling.collision_energy(reaction, self.model, sqrts)
        made = sampling.random_points(reaction, self.model, energy, count, seed)
        points = np.empty((count, reaction.size, 4))
        start = 0
        for piece in made:
            points[start : start + len(piece)] = piece
            start += len(piece)
        return points


def _one_text(text: object) -> str:
    if not isinstance(text, str):
        raise InputError(f"a list of processes holds texts such as 'p p > w+ j', not {quoted(text)}")
    return text

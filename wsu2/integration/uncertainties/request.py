"""The variations that `vary` and `uncertainties` ask for."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from wsu2.beams.choice import require_scale_in_grid
from wsu2.beams.members import ErrorRule, error_rule
from wsu2.beams.pair import Beams
from wsu2.beams.variations import SCALE_POINTS, BeamChange, readers, set_of
from wsu2.errors import InputError, located, quoted
from wsu2.theory.model import Model
from wsu2.theory.variations import BEAM_KEYS, Variation, parse_variations


class Uncertainties(NamedTuple):
    """The ids of the variations that make up each."""

    scales: tuple[str, ...]
    members: tuple[str, ...]  # in the order of their numbers
    rule: ErrorRule | None
    added: frozenset[str]  # those that `vary` does not ask for


def variations_for(
    central: Model, beams: Beams, vary: object, wants_uncertainties: object
) -> tuple[tuple[Variation, ...], Uncertainties | None]:
    if not isinstance(wants_uncertainties, bool | np.bool_):
        raise InputError(f"uncertainties is True or False, not {quoted(wants_uncertainties)}")
    variations = parse_variations(central, vary, readers(beams))
    uncertainties = None
    if wants_uncertainties:
        variations, uncertainties = _with_uncertainties(central, beams, variations)
    if beams.pdf is not None and isinstance(beams.scale, float):
        for each in variations:
            with located(f"the variation {each.id}"):
                require_scale_in_grid(beams.scale * BeamChange.among(each.changes).mu_f, beams.pdf)
    return variations, uncertainties


def _with_uncertainties(
    central: Model, beams: Beams, asked: tuple[Variation, ...]
) -> tuple[tuple[Variation, ...], Uncertainties]:
    if not beams.takes_scale:
        raise InputError(
            "--uncertainties are those of the scales and the densities of partons, and these beams have none"
        )
    rule = None if beams.pdf is None else error_rule(set_of(beams))
    # alpha_s runs only with a set of parton densities.
    scales = [each for each in SCALE_POINTS if beams.pdf is not None or each.mu_r == 1]
    members = [BeamChange(pdf=number) for number in range(set_of(beams).set_size)] if rule else []
    ids = {BeamChange.among(each.changes): each.id for each in asked if each.changes.keys() <= set(BEAM_KEYS)}
    added = tuple(_added(central, beams, [each for each in (*scales, *members) if each not in ids]))
    if taken := {each.id for each in added} & {each.id for each in asked}:
        raise InputError(f"{quoted(min(taken))} names a weight of --uncertainties; give yours another name")
    ids |= {BeamChange.among(each.changes): each.id for each in added}
    return (*asked, *added), Uncertainties(
        scales=tuple(ids[each] for each in scales),
        members=tuple(ids[each] for each in members),
        rule=rule,
        added=frozenset(each.id for each in added),
    )


def _added(central: Model, beams: Beams, changes: list[BeamChange]) -> Iterator[Variation]:
    """Their names follow the convention for weights of arXiv:2203.08230."""
    for each in changes:
        name = f"MUR{each.mu_r:g}_MUF{each.mu_f:g}"
        if beams.pdf is not None:
            name += f"_PDF{beams.pdf.id_of(each.pdf)}"
        values = {"mu_r": each.mu_r, "mu_f": each.mu_f} if each.pdf is None else {"pdf": float(each.pdf)}
        yield Variation(values, central, name)

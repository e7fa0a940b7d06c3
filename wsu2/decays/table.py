"""The table of a particle's decays."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from wsu2.decays.results import Width
from wsu2.errors import InputError, quoted
from wsu2.studies.open_decays import OpenDecay, mass_of, open_decays, particles_of, with_terms_of_decays
from wsu2.theory.coefficients import unit_slips
from wsu2.theory.model import Model, as_model
from wsu2.theory.particles import Particle, particle_name
from wsu2.theory.variations import parse_expansion, parse_variations, weight_ids_of


def decay_table(
    particle: str, model: Model | str = "sm", *, vary: object = None, expand: object = None
) -> Width:
    """The tree-level width of a particle such as "t" or "H", with its `decays` and their branching ratios.

    They are the decays into two particles, with a W or Z off its mass shell near and below the threshold. The
    sum is what a width of "auto" stands for. `vary` and `expand` are as in `Process.cross_section`.
    """
    model = as_model(model)
    parent = parent_named(model, particle)
    variations = parse_variations(model, vary)
    expansion = with_terms_of_decays(model, parent, parse_expansion(model, expand))
    weight_ids_of(variations, expansion)  # which refuses a name that is taken
    decays = open_decays(model, parent, expansion)
    slips = [slip for each in variations for slip in unit_slips(each.changes)]
    return replace(
        _table(decays, column=0),
        variations=[
            replace(_table(open_decays(each.model, parent), column=0), changes=each.changes, id=each.id)
            for each in variations
        ],
        expansion={term: _table(decays, column) for column, term in enumerate(expansion.terms, 1)},
        notes=(*_notes(model, parent, decays), *slips, *expansion.notes(model)),
    )


def parent_named(model: Model, word: object) -> Particle:
    known = {each.name: each for each in particles_of(model)}
    name = particle_name(word.strip()) if isinstance(word, str) else None
    found = known.get("W+" if name == "W" else str(name))
    if found is None:
        massive = ", ".join(name for name, each in known.items() if mass_of(model, each))
        raise InputError(
            f"{quoted(word)} is neither one particle of this model nor a decay; name one of {massive}, or "
            "write a decay such as 'h > e+ e- mu+ mu-'"
        )
    if not mass_of(model, found):
        mend = f"; give it a mass with the key {found.mass}" if found.mass else ""
        raise InputError(f"{found.name} is massless in this model, so it has no width{mend}")
    return found


def _table(decays: Sequence[OpenDecay], column: int) -> Width:
    """The terms of an expansion have no branching ratios. Errors are bounds, so they add up."""
    own = sorted((each for each in decays if each.widths[column]), key=lambda each: -each.widths[column])
    total = float(sum(each.widths[column] for each in own))
    rows = {}
    for decay in own:
        width = float(decay.widths[column])
        ratio = width / total if column == 0 else None
        rows[decay.text] = Width(width, abs(width) * decay.relative_error, branching_ratio=ratio)
    return Width(total, sum((row.error_gev for row in rows.values()), 0.0), decays=rows)


def _notes(model: Model, parent: Particle, decays: Sequence[OpenDecay]) -> Iterator[str]:
    if not decays:
        yield f"{parent.name} has no decay at tree level in this model"
    if any(decay.text.count("*") > 1 for decay in decays):
        yield (
            "a star marks a W or Z that can be off its mass shell, and stands for all its fermions; "
            "the error allows for the interference of equal fermions, which only the width of one "
            "final state includes"
        )

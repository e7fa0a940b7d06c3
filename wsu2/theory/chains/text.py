"""MadGraph's text of a decay chain: a production and its decays between commas, which nest with brackets."""

import re
from dataclasses import replace
from functools import lru_cache

from wsu2 import limits
from wsu2.errors import InputError, located, quoted
from wsu2.theory.chains.chain import Chain, may_be_equal, ordinary_reactions, production_of
from wsu2.theory.madgraph import split_number
from wsu2.theory.particles import Particle
from wsu2.theory.reaction import Reaction, has_arrow, parse_reaction

_OVERALL_ORDERS = re.compile(r"@\s*+[0-9]++([^,=]*+=[^,]*+)$")
_EXAMPLE = "as in 'p p > t t~, (t > b w+, w+ > l+ vl), t~ > b~ w-'"


def parse_process(text: object, further: tuple[Particle, ...] = ()) -> Reaction:
    """A chain, or an ordinary reaction. `further` are the particles beyond the Standard Model's."""
    if isinstance(text, str) and is_chain(text):
        return _parsed(text, further)
    return parse_reaction(text, further)


def is_chain(text: str) -> bool:
    """Commas may also stand between the legs of an ordinary reaction, which has only one arrow."""
    pieces = re.split("[,(]", text.partition("#")[0])
    return sum(map(has_arrow, pieces)) > 1


@lru_cache(maxsize=256)
def _parsed(text: str, further: tuple[Particle, ...]) -> Reaction:
    if len(text) > limits.CHAIN_LENGTH:
        raise InputError(f"the text of a decay chain can have at most {limits.CHAIN_LENGTH:,} characters")
    if overall := _OVERALL_ORDERS.search(text.partition("#")[0]):
        raise InputError(
            f"after the @, {quoted(overall[1].strip())} would hold for the whole chain; "
            "write the orders of the production and of each decay after their own legs"
        )
    text, number = split_number(text)
    chain = replace(_chain(pieces_of(text), further, depth=0), number=number)
    limits.require_legs(chain.size, limits.CHAIN_LEGS, "a decay chain", "leave some resonances undecayed")
    for reaction in ordinary_reactions(chain):
        if any(particle.pdg is None and not particle.members for particle in reaction.particles):
            raise InputError(f"a chain needs particles with charges, unlike {reaction}; write W+, W- and Z")
    return chain


def pieces_of(text: str) -> list[str]:
    """What stands between the commas that no bracket encloses."""
    pieces = [""]
    depth = 0
    for character in text:
        depth += {"(": 1, ")": -1}.get(character, 0)
        if depth < 0:
            break
        if character == "," and depth == 0:
            pieces.append("")
        else:
            pieces[-1] += character
    if depth:
        fault = "opens a bracket that it does not close" if depth > 0 else "closes a bracket that is not open"
        raise InputError(f"{quoted(text.strip())} {fault}; put a pair around each nested decay, {_EXAMPLE}")
    pieces = [piece.strip() for piece in pieces]
    if len(pieces) == 1 and _is_enclosed(pieces[0]):
        return pieces_of(pieces[0].strip()[1:-1])
    return pieces


def _is_enclosed(text: str) -> bool:
    """Whether the bracket at the start closes only at the end."""
    depth = 0
    for character in text[:-1]:
        depth += {"(": 1, ")": -1}.get(character, 0)
        if depth == 0:
            return False
    return text.endswith(")")


def _chain(pieces: list[str], further: tuple[Particle, ...], depth: int) -> Reaction:
    if depth > limits.CHAIN_DEPTH:
        raise InputError(f"at most {limits.CHAIN_DEPTH} decays can follow each other in a chain")
    first, *others = pieces
    if not has_arrow(first) or "(" in first:
        raise InputError(
            f"{quoted(first)} is no process; write the production and its decays between commas, {_EXAMPLE}"
        )
    with located(quoted(first)):
        production = parse_reaction(first, further)
    if not others:
        return production
    decays = [_chain(pieces_of(each), further, depth + 1) for each in others]
    for decay in decays:
        _require_decay(production_of(decay))
        _require_parent(production, decay, decays)
    return Chain.of(production, decays)


def _require_decay(decay: Reaction) -> None:
    if decay.incoming != 1:
        raise InputError(f"{decay} is no decay, since it has two incoming legs; a chain has one production")
    if decay.size - 1 > limits.DECAY_PRODUCTS:
        raise InputError(
            f"a decay can have at most {limits.DECAY_PRODUCTS} products, and {decay} has {decay.size - 1}; "
            "write it as a nested chain"
        )
    if decay.polarized and decay.polarized[0] != "U":
        raise InputError(
            f"in {decay.as_written}, the braces of {decay.names[0]} belong where it is produced; move them"
        )


def _require_parent(production: Reaction, decay: Reaction, decays: list[Reaction]) -> None:
    def makes_it(reaction: Reaction) -> bool:
        return any(may_be_equal(decay.particles[0], each) for each in reaction.particles[reaction.incoming :])

    if makes_it(production):
        return
    mend = "check its charge, or leave the decay out"
    for other in map(production_of, decays):
        if makes_it(other):
            mend = f"if it is that of {other}, nest it with brackets, as in ({other}, {decay})"
    raise InputError(
        f"{decay.names[0]} decays in {production_of(decay)}, but is no outgoing leg of {production}; {mend}"
    )

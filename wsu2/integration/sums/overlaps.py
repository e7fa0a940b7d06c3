"""Which processes of a sum can give the same events, and so count them twice."""

import itertools
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from wsu2.engine.chains.stages import Channel, Stage
from wsu2.integration.chains.channels import members_of
from wsu2.integration.chains.contribution import ChainContribution
from wsu2.integration.integrand import Integrand
from wsu2.integration.sums.request import name_of
from wsu2.theory.chains.chain import production_of
from wsu2.theory.helicities import STATES


class _Leg(NamedTuple):
    name: str
    states: str
    decay: Stage | None


def notes_on_overlaps(integrands: Sequence[Integrand]) -> Iterator[str]:
    """Processes with other orders or other filters are taken to be meant as different parts."""
    seen: dict[object, list[tuple[str, list[_Leg]]]] = defaultdict(list)
    for integrand in integrands:
        name = name_of(integrand.setup)
        productions = list(_productions(integrand))
        found = (
            f"{holder} and {name} both hold {channel.reaction}, so any shared diagram counts twice"
            for kind, channel, legs in productions
            for holder, theirs in seen[kind]
            if _can_be_equal(legs, theirs)
        )
        yield from itertools.islice(found, 1)
        for kind, _, legs in productions:
            seen[kind].append((name, legs))


def _productions(integrand: Integrand) -> Iterator[tuple[object, Channel, list[_Leg]]]:
    """For each subprocess: what must be equal for an overlap, its production, and that one's legs."""
    for contribution in integrand.contributions:
        stage = Stage((Channel(contribution.setup.reaction, contribution.run.helicities),), ())
        if isinstance(contribution, ChainContribution):
            stage = contribution.production
        for subprocess in contribution.subprocesses:
            reaction = production_of(subprocess.reaction)
            channel = stage.channels[0]._replace(reaction=reaction)
            sides = reaction.names[: reaction.incoming], reaction.names[reaction.incoming :]
            orders = {each.QCD for each in contribution.matrix_element.orders}
            kind = (*(tuple(sorted(side)) for side in sides), reaction.constraints, frozenset(orders))
            yield kind, channel, _legs(stage, channel)


def _legs(stage: Stage, channel: Channel) -> list[_Leg]:
    """An incoming leg is marked, so that no outgoing one is taken for it."""
    reaction = channel.reaction
    decays = dict(stage.decays)
    return [
        _Leg(f"{name} >" if leg < reaction.incoming else name, STATES[symbol], decays.get(leg))
        for leg, (name, symbol) in enumerate(zip(reaction.names, channel.helicities, strict=True))
    ]


def _can_be_equal(ours: Sequence[_Leg], theirs: Sequence[_Leg]) -> bool:
    """Whether the legs can be paired off."""
    if not ours or not theirs:
        return len(ours) == len(theirs)
    first, *rest = ours
    return any(
        _can_be_one(first, other) and _can_be_equal(rest, [*theirs[:at], *theirs[at + 1 :]])
        for at, other in enumerate(theirs)
    )


def _can_be_one(a: _Leg, b: _Leg) -> bool:
    """A leg without a decay stands for all its decays."""
    if a.name != b.name or set(a.states).isdisjoint(b.states):
        return False
    if a.decay is None or b.decay is None:
        return True
    pairs = itertools.product(_channels(a.decay), _channels(b.decay))
    return any(_can_be_equal(_legs(a.decay, ours), _legs(b.decay, theirs)) for ours, theirs in pairs)


def _channels(decay: Stage) -> list[Channel]:
    return [member for channel in decay.channels for member in members_of(channel)]

"""The legs of a subprocess in place of the names of an expression.

A name such as j leaves a choice of legs, and the expression has a value for each. Within one choice a name
is the same leg in every quantity. If a quantity repeats it, as m(j,j) does, it stands for a further leg.
A quantity whose legs the subprocess lacks is *absent*. So is all that needs it, while `and`, `or`, `min` and
`max` go on with their other operands.
"""

import itertools
import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

from wsu2 import limits
from wsu2.errors import InputError
from wsu2.phase_space.expressions.legs import Legs, Name, Slot, slots_of
from wsu2.phase_space.expressions.tree import REDUCTIONS, Apply, Measure, Node, Over, Reading, nodes
from wsu2.phase_space.quantities import QUANTITIES
from wsu2.theory.chains.chain import resonances_of
from wsu2.theory.chains.frames import parse_frame
from wsu2.theory.reaction import Reaction

_GO_ON_WITHOUT = ("and", "or", "min", "max")


class _Scene(NamedTuple):
    """All that an expression sees of a subprocess. Most subprocesses share theirs."""

    slots: tuple[tuple[Name, tuple[Slot, ...]], ...]
    outgoing: Legs
    parents: tuple[Legs, ...]
    observer: Legs


class _SameLeg(Exception):
    """A choice would pair a leg with itself."""


def bound(tree: Node, subprocess: Reaction, frame: str) -> tuple[Node, ...]:
    """A tree of readings for each choice of legs. `frame` is that of the helicities."""
    names, needs_decays = _needs(tree)
    parents: tuple[Legs, ...] = ()
    observer: Legs = ()
    if needs_decays:
        parents = tuple(tuple(each.legs) for each in resonances_of(subprocess))
        seen = parse_frame(subprocess, frame, ("cm", "lab"))
        observer = (
            {"cm": tuple(range(subprocess.incoming)), "lab": ()}[seen] if isinstance(seen, str) else seen
        )
    slots = tuple((name, slots_of(subprocess, name)) for name in names)
    return _choices(
        tree, _Scene(slots, tuple(range(subprocess.incoming, subprocess.size)), parents, observer)
    )


def names_in(tree: Node) -> tuple[Name, ...]:
    return _needs(tree)[0]


@lru_cache(maxsize=1024)
def _needs(tree: Node) -> tuple[tuple[Name, ...], bool]:
    measures = [each for each in nodes(tree) if isinstance(each, Measure)]
    names = tuple(dict.fromkeys(name for each in measures for name in each.names))
    return names, any(QUANTITIES[each.quantity].is_of_decay for each in measures)


@lru_cache(maxsize=4096)
def _choices(tree: Node, scene: _Scene) -> tuple[Node, ...]:
    free = [
        each
        for each in dict.fromkeys(nodes(tree, within_reductions=False))
        if isinstance(each, Measure) and not QUANTITIES[each.quantity].adds_up
    ]
    present = [each for each in free if each == tree or _choices(each, scene)]
    found = []
    for choice in _assignments(present, dict(scene.slots)):
        try:
            found.append(_with_legs(tree, {each: _reading(each, choice, scene) for each in present}, scene))
        except _SameLeg:
            continue
    return tuple(dict.fromkeys(each for each in found if each is not None))


def _assignments(
    measures: Sequence[Measure], slots: Mapping[Name, tuple[Slot, ...]]
) -> Iterator[dict[Name, tuple[Slot, ...]]]:
    """For each name, as many different slots as some measure repeats it."""
    repeats = defaultdict(set)
    for measure in measures:
        for name, count in Counter(measure.names).items():
            repeats[name].add(count)
    most = limits.EXPRESSION_CHOICES
    ways = [
        list(itertools.islice(_in_stages(slots[name], sorted(counts)), most + 1))
        for name, counts in repeats.items()
    ]
    if math.prod(map(len, ways)) > most:
        raise InputError(f"its names leave over {most:,} choices of legs; give some a rank, as in j[1]")
    for choice in itertools.product(*ways):
        yield dict(zip(repeats, choice, strict=True))


def _in_stages(slots: Sequence[Slot], counts: Sequence[int]) -> Iterator[tuple[Slot, ...]]:
    """A measure takes the first so many of them, and their order means nothing to it."""
    if not counts:
        yield ()
        return
    for first in itertools.combinations(slots, counts[0]):
        others = [slot for slot in slots if slot not in first]
        for further in _in_stages(others, [count - counts[0] for count in counts[1:]]):
            yield first + further


def _reading(measure: Measure, choice: Mapping[Name, tuple[Slot, ...]], scene: _Scene) -> Reading:
    if not measure.names:
        return Reading(measure.quantity, (Slot((scene.outgoing,)),))
    slots = [slot for name, count in Counter(measure.names).items() for slot in choice[name][:count]]
    if any(a.always_overlaps(b) for a, b in itertools.combinations(slots, 2)):
        raise _SameLeg
    if not QUANTITIES[measure.quantity].is_of_decay:
        return Reading(measure.quantity, tuple(sorted(slots)))
    if not all(any(set(own) < set(legs) for legs in scene.parents) for own in slots[0].candidates):
        raise _SameLeg  # it comes from no resonance, so it would be its own
    return Reading(measure.quantity, tuple(slots), scene.parents, scene.observer)


def _with_legs(tree: Node, readings: Mapping[Measure, Reading], scene: _Scene) -> Node | None:
    if isinstance(tree, Measure):
        return _added_up(tree, scene) if QUANTITIES[tree.quantity].adds_up else readings.get(tree)
    if isinstance(tree, Over):
        terms = _choices(tree.terms[0], scene)
        return Over(tree.reduction, terms) if terms else REDUCTIONS[tree.reduction].of_none
    if isinstance(tree, Apply):
        operands = [_with_legs(each, readings, scene) for each in tree.operands]
        present = tuple(each for each in operands if each is not None)
        if len(present) == len(operands) or (present and tree.operation in _GO_ON_WITHOUT):
            return Apply(tree.operation, present)
        return None
    return tree


def _added_up(measure: Measure, scene: _Scene) -> Node | None:
    """Over every leg that any of its names stands for, or without names over all outgoing legs."""
    by_name = dict(scene.slots)
    slots = [slot for name in measure.names for slot in by_name[name]]
    if not measure.names:
        slots = [Slot(((leg,),)) for leg in scene.outgoing]
    readings = tuple(Reading(measure.quantity, (slot,)) for slot in dict.fromkeys(slots))
    return Apply("+", readings) if readings else None

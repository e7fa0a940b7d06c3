"""Which vertex of a diagram is its central one, at which it is closed."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache

from wsu2.theory.subsets import legs_of, splits_of


def ranking(loads: Sequence[int]) -> Callable[[int], int]:
    """The sum of the legs' loads, with ties broken in favour of the set that holds the lowest leg."""
    legs = len(loads)
    ranks = [(load << legs + 1) + (1 << legs - 1 - leg) for leg, load in enumerate(loads)]
    return cache(lambda mask: sum(ranks[leg] for leg in legs_of(mask)))


def can_be_partner(mask: int, everything: int, rank: Callable[[int], int]) -> bool:
    """A diagram has one vertex whose branches each have under half the rank. The largest is the partner."""
    is_small = 2 * rank(mask) < rank(everything) or mask.bit_count() == 1
    return is_small and 3 * rank(mask) > rank(everything)


def central_splits(partner: int, everything: int, rank: Callable[[int], int]) -> Iterator[tuple[int, int]]:
    """The other two branches, where the partner is the largest of three."""
    top = rank(partner)
    least = rank(everything ^ partner) - top  # ranks add up
    return (split for split in splits_of(everything ^ partner) if least < rank(split[0]) < top)

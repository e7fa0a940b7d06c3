"""Sets of legs as bit masks."""

from collections.abc import Iterable, Iterator


def mask_of(legs: Iterable[int]) -> int:
    return sum(1 << leg for leg in legs)


def legs_of(mask: int) -> list[int]:
    return [leg for leg in range(mask.bit_length()) if mask >> leg & 1]


def splits_of(mask: int) -> Iterator[tuple[int, int]]:
    """Each way to share out the legs in two. The first part holds the lowest leg."""
    rest = part = mask & (mask - 1)
    while part:
        yield mask ^ part, part
        part = (part - 1) & rest

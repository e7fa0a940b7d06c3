"""The filters of diagrams in the processes of a header, which its events' own processes take over."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from wsu2.theory.diagrams.orders import split_orders
from wsu2.theory.particles import PARTICLES, particle_name


class Filters(NamedTuple):
    required: str = ""  # between two arrows
    forbidden: str = ""  # after the legs

    @property
    def is_known(self) -> bool:
        """Whether it names single particles. A name such as j may have been defined as anything."""
        words = re.findall(r"[^\s/$|]+", " ".join(self))
        return all(particle_name(word) in PARTICLES and PARTICLES[particle_name(word)].pdg for word in words)

    def process(self, incoming: Iterable[str], outgoing: Iterable[str]) -> str:
        required = [self.required, "->"] if self.required else []
        return " ".join([*incoming, "->", *required, *outgoing, self.forbidden]).rstrip()


NO_FILTERS = Filters()


def written_filters(text: str) -> Filters:
    """Of a process without decays."""
    plain = re.sub(r"@\s*+[0-9]++", " ", split_orders(text.partition("#")[0])[0]).replace("->", ">").lower()
    legs = re.split("[/$]", plain, maxsplit=1)[0]
    return Filters(" ".join(" ".join(legs.split(">")[1:-1]).split()), " ".join(plain[len(legs) :].split()))


def usable_filters(texts: Iterable[str]) -> Filters:
    """Those of some processes, if they are known and the same in all."""
    found = set(map(written_filters, texts))
    return found.pop() if len(found) == 1 and all(each.is_known for each in found) else NO_FILTERS

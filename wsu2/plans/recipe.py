"""All that a plan depends on."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal, TypeAlias

from wsu2.theory.diagrams.trees import Diagrams
from wsu2.theory.helicities import count_states
from wsu2.theory.particles import Particle
from wsu2.theory.reaction import Order
from wsu2.theory.tables.mixing import THIRD_GENERATION
from wsu2.theory.tables.paper import ordered
from wsu2.theory.tables.rows import Orders, Theory

# A full amplitude by either assembly, primitives, or the Ward identity of primitives or of a full amplitude.
Target: TypeAlias = Literal["recursive", "traces", "primitives", "ordered ward", "ward"]


@dataclass(frozen=True)
class Recipe:
    """It holds no number of the model, so a scan over one shares its plans."""

    target: Target
    gauge: str
    diagrams: Diagrams
    helicities: str
    convention: str
    orderings: tuple[Order, ...] = ()
    squared: bool = False
    in_centre_of_mass: bool = False
    standard_potential: bool = True
    complex_masses: frozenset[str] = frozenset()
    # The outgoing legs and the particle of each line that takes a width: in its propagator, or as a factor.
    resonances: frozenset[tuple[int, Particle]] = frozenset()
    damped: frozenset[tuple[int, Particle]] = frozenset()
    expansion: tuple[str, ...] = ()
    operators_only: bool = False
    by_order: tuple[
        Orders, ...
    ] = ()  # if any, those of the squares or amplitudes that have their own outputs

    @property
    def size(self) -> int:
        return len(self.helicities)

    @cached_property
    def everything(self) -> int:
        return (1 << self.size) - 1

    @cached_property
    def is_ordered(self) -> bool:
        return self.target in ("traces", "primitives", "ordered ward")

    @property
    def is_ward(self) -> bool:
        return self.target in ("ward", "ordered ward")

    @property
    def theory(self) -> Theory:
        return ordered() if self.is_ordered else self.diagrams.interactions.theory

    @cached_property
    def particles(self) -> list[Particle]:
        """Of the legs, as if all were incoming."""
        return [self.theory.particles[name] for name in self.diagrams.names]

    @property
    def complex_keys(self) -> frozenset[str]:
        """The parameters that make couplings complex."""
        return self.complex_masses | self.switches & {THIRD_GENERATION}

    @cached_property
    def switches(self) -> frozenset[str]:
        """The words that choose among the theory's rows and formulas."""
        words = {self.gauge, "many" if count_states(self.helicities) > 1 else "single"}
        if not self.standard_potential:
            words.add("potential")
        if self.is_ward:
            words.add("ward")
        return self.diagrams.interactions.switches | words

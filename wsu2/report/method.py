"""How the values of a report were asked for."""

from dataclasses import dataclass

from wsu2 import limits
from wsu2.errors import located
from wsu2.numerics.precision import AUTO, Precision
from wsu2.theory.reaction import Order, Reaction, parse_order
from wsu2.theory.tables import isospin


@dataclass(frozen=True)
class Orders:
    """Which orderings are wanted: those named, all of them, or with neither all up to `all_up_to` legs."""

    named: tuple[str, ...] = ()
    everything: bool = False
    all_up_to: int = 5
    most_legs: int = limits.ALL_ORDERS_LEGS

    @property
    def asked(self) -> bool:
        return self.everything or bool(self.named)

    def leaves_out(self, reaction: Reaction) -> bool:
        """Whether only the first ordering is taken, though none was asked for."""
        return not self.asked and reaction.size > self.all_up_to

    def of(self, reaction: Reaction) -> tuple[Order, ...]:
        with located("--order"):
            named = [parse_order(reaction, order) for order in self.named]
        if self.leaves_out(reaction):
            return (tuple(range(reaction.size)),)
        if self.everything or not named:
            limits.require_legs(
                reaction.size, self.most_legs, "a list of all orderings", "name some with --order"
            )
            named += isospin.all_orders(reaction.size)
        return tuple(dict.fromkeys(named))


@dataclass(frozen=True)
class Method:
    """How the values are computed."""

    precision: Precision = AUTO
    gauge: str = "feynman"
    assembly: str = "recursive"
    orders: Orders = Orders()
    jobs: int | None = None

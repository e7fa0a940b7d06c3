"""A width with its parts."""

from dataclasses import dataclass, field
from typing import Any

from wsu2.integration.results import CrossSection, estimate_text


@dataclass(frozen=True)
class Width:
    """A decay width and its error in GeV.

    That of a particle has `decays`, which maps the text of each one to its Width, the largest first. Each of
    those has a `branching_ratio`. A table takes no random points, so `points` is 0 and `seed` is None.

    The other fields are as in a `CrossSection`, with GeV in place of pb.
    """

    width_gev: float
    error_gev: float
    points: int = 0
    finished: bool = True
    seed: int | None = None
    cuts: tuple[str, ...] = ()
    branching_ratio: float | None = None
    decays: dict[str, "Width"] = field(default_factory=dict, hash=False, repr=False)
    histograms: dict[str, Any] = field(default_factory=dict, hash=False, repr=False)
    subprocesses: dict[str, "Width"] = field(default_factory=dict, hash=False, repr=False)
    notes: tuple[str, ...] = field(default=(), repr=False)
    variations: list["Width"] = field(default_factory=list, hash=False, repr=False)
    changes: dict[str, float] = field(default_factory=dict, hash=False, repr=False)
    expansion: dict[str, "Width"] = field(default_factory=dict, hash=False, repr=False)
    id: str = field(default="", repr=False)
    width_scheme: str = field(default="", repr=False)
    coupling_orders: dict[str, "Width"] = field(default_factory=dict, hash=False, repr=False)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """The pickles of earlier versions have no orders."""
        vars(self).update({"coupling_orders": {}} | state)

    def __str__(self) -> str:
        return estimate_text(self.width_gev, self.error_gev, "GeV")


def as_width(integral: CrossSection) -> Width:
    """The integral of a run with one incoming leg is in GeV."""
    return Width(
        width_gev=integral.cross_section_pb,
        error_gev=integral.error_pb,
        points=integral.points,
        finished=integral.finished,
        seed=integral.seed,
        cuts=integral.cuts,
        histograms=integral.histograms,
        subprocesses={text: as_width(each) for text, each in integral.subprocesses.items()},
        notes=integral.notes,
        variations=[as_width(each) for each in integral.variations],
        changes=integral.changes,
        expansion={term: as_width(each) for term, each in integral.expansion.items()},
        id=integral.id,
        width_scheme=integral.width_scheme,
        coupling_orders={orders: as_width(each) for orders, each in integral.coupling_orders.items()},
    )

"""What a process gives at a collider: cross sections and events."""

from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, Any

from wsu2 import limits
from wsu2.engine.requests import Helicities, helicity_symbols
from wsu2.engine.threads import thread_count
from wsu2.kinematics import sampling
from wsu2.methods.base import ProcessBase
from wsu2.numerics.numerals import whole_number

if TYPE_CHECKING:  # the integrator is imported late, since amplitudes do not need it
    from wsu2.integration.events import Events
    from wsu2.integration.results import CrossSection

REL_ERROR = 0.01


class CollisionMethods(ProcessBase):
    def cross_section(
        self,
        sqrts: float,
        helicities: Helicities = None,
        *,
        rel_error: float = REL_ERROR,
        seed: int | None = None,
        time_limit: float | None = None,
        gauge: str = "feynman",
        jobs: int | None = None,
        scheduler: str | None = None,
        cuts: Any = (),
        histograms: Any = (),
        progress: Callable[["CrossSection"], None] | None = None,
        polarization: Sequence[float] | None = None,
        pdf: Any = None,
        scale: float | str | None = None,
        vary: Any = None,
        expand: Any = None,
    ) -> "CrossSection":
        """The cross section in pb at `sqrts` GeV, averaged over summed incoming states.

        A cut is a text such as "pt(Z) > 50", or a function from momenta of the shape (points, n, 4) to
        booleans. A histogram is (observable, low, high, bins) or (observable, edges). It runs until
        `rel_error` is met, and `progress` hears of each estimate. After `time_limit` seconds, or on Ctrl-C,
        it warns and returns what it has. `scheduler` is the address of a Dask cluster. A seed fixes the
        result wherever it is computed.

        `polarization` has one number from -1 to 1 for each lepton or photon beam. Protons need `pdf`: an
        LHAPDF set's name or folder, or an object with LHAPDF's `xfxQ2`. Their `scale` is a number of GeV,
        "shat" or, by default, "ht/2".

        `vary` lists further models by their changes, as in [{"fT0": 1}], and `expand` the operators in which
        the result is expanded. They all share the same points.
        """
        from wsu2.integration.cross_section import chosen_seed, cross_section
        from wsu2.integration.deadline import time_limited
        from wsu2.integration.request import integrand_for

        with time_limited(time_limit) as deadline:
            integrand = integrand_for(
                self.setup,
                helicity_symbols(self.setup, helicities),
                gauge,
                sqrts,
                cuts,
                histograms,
                rel_error,
                polarization=polarization,
                pdf=pdf,
                scale=scale,
                vary=vary,
                expand=expand,
            )
            return cross_section(
                integrand, chosen_seed(seed), deadline, thread_count(jobs), scheduler, progress
            )

    def event_stream(
        self,
        sqrts: float,
        count: int,
        helicities: Helicities = None,
        *,
        cuts: Any = (),
        seed: int | None = None,
        rel_error: float = REL_ERROR,
        gauge: str = "feynman",
        jobs: int | None = None,
        scheduler: str | None = None,
        progress: Callable[["CrossSection"], None] | None = None,
        polarization: Sequence[float] | None = None,
        pdf: Any = None,
        scale: float | str | None = None,
        vary: Any = None,
        expand: Any = None,
    ) -> Iterator["Events"]:
        """`count` unweighted events at `sqrts` GeV, in pieces, so that any number fits the memory.

        The cross section is found first, with the same keywords as in `cross_section`.
        """
        from wsu2.integration import events
        from wsu2.integration.cross_section import chosen_seed
        from wsu2.integration.request import integrand_for

        integrand = integrand_for(
            self.setup,
            helicity_symbols(self.setup, helicities),
            gauge,
            sqrts,
            cuts,
            (),
            rel_error,
            polarization=polarization,
            pdf=pdf,
            scale=scale,
            vary=vary,
            expand=expand,
        )
        events.require_events(integrand)
        count = whole_number("the count of events", count, 1, limits.EVENTS)
        return events.event_stream(
            integrand, count, chosen_seed(seed), thread_count(jobs), scheduler, progress
        )

    def events(self, sqrts: float, count: int, helicities: Helicities = None, **keywords: Any) -> "Events":
        """The events of `event_stream`, with the same keywords, all at once.

        `.momenta` has the shape (count, n, 4), in GeV, and `.pdg` and `.helicities` the shape (count, n).
        """
        from wsu2.integration.events import joined

        return joined(
            self.event_stream(sqrts, sampling.checked_count(self.reaction, count, 1), helicities, **keywords)
        )

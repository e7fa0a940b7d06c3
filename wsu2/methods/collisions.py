"""What a process gives at a collider: cross sections and events. A decay gives its width."""

import inspect
from collections.abc import Callable, Iterator
from dataclasses import fields
from functools import wraps
from typing import TYPE_CHECKING, Any, ParamSpec, TypeVar

from wsu2 import limits
from wsu2.beams.options import BeamOptions
from wsu2.engine.requests import Helicities, helicity_symbols
from wsu2.errors import InputError
from wsu2.integration.options import RunOptions
from wsu2.kinematics import sampling
from wsu2.methods.base import ProcessBase
from wsu2.numerics.numerals import whole_number
from wsu2.theory.chains.chain import Chain

if TYPE_CHECKING:  # the integrator is imported late, since amplitudes do not need it
    from wsu2.decays.results import Width
    from wsu2.integration.events import Events
    from wsu2.integration.results import CrossSection

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


def takes_options(
    but: tuple[str, ...] = (),
) -> Callable[[Callable[Arguments, Result]], Callable[Arguments, Result]]:
    """Make the fields of `RunOptions` the keywords of a method, which `help` shows and calls are held to."""

    def decorate(method: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
        written = inspect.signature(method)
        own = [each for each in written.parameters.values() if each.kind != each.VAR_KEYWORD]
        keywords = [
            each for each in inspect.signature(RunOptions).parameters.values() if each.name not in but
        ]
        signature = written.replace(parameters=[*own, *keywords])

        @wraps(method)
        def checked(*arguments: Arguments.args, **options: Arguments.kwargs) -> Result:
            for name in options.keys() - signature.parameters.keys():
                raise TypeError(f"{method.__name__}() got an unexpected keyword argument {name!r}")
            return method(*arguments, **options)

        vars(checked)["__signature__"] = signature
        return checked

    return decorate


class CollisionMethods(ProcessBase):
    @takes_options()
    def cross_section(
        self, sqrts: float | None = None, helicities: Helicities = None, **keywords: Any
    ) -> "CrossSection":
        """The cross section in pb at `sqrts` GeV, averaged over summed incoming states.

        A cut is a text such as "pt(Z) > 50", or a function from momenta of the shape (points, n, 4) to
        booleans. A histogram is (observable, low, high, bins) or (observable, edges), whose observable may be
        a function too, as may `scale`. It runs until `rel_error` is met, and `progress` hears of each
        estimate. After `time_limit` seconds, or on Ctrl-C, it warns and returns what it has. `scheduler` is
        the address of a Dask cluster. A seed fixes the result for any number of threads or workers.

        `polarization` has one number from -1 to 1 for each lepton or photon beam. Protons need `pdf`: an
        LHAPDF set's name, number or folder, or an object with LHAPDF's `xfxQ2`. `scale` is a number of GeV or
        an expression, by default "ht/2".

        `energies` are those of the two beams, in place of `sqrts`. `beams` names them, as in ("mu+", "mu-")
        or ("p", "p~"), if the first two legs are their partons. With `isr`, leptons radiate first.
        `renormalization_scale` is that of alpha_s, if it is not `scale`.

        `frame` is that of the helicities: "cm", "lab", or legs such as "w+,z" for their rest frame. The
        resonances of a decay chain lie within `mass_window` widths of their masses, by default 15.

        `vary` lists further models by their changes, as in [{"fT0": 1}], and `expand` the operators and
        kappas in which the result is expanded. They all share the same points. So do the variations of "mu_r"
        and "mu_f", which are factors on the scales, and of "pdf", which is a member of the set or "all".
        `uncertainties` adds the seven-point variation of the scales and all members, and gives the result
        their bands.
        """
        from wsu2.integration.cross_section import cross_section
        from wsu2.integration.deadline import time_limited
        from wsu2.integration.request import integrand_for

        options = RunOptions(**keywords)
        with time_limited(options.time_limit) as deadline:
            integrand = integrand_for(self.setup, sqrts, helicity_symbols(self.setup, helicities), options)
            return cross_section(integrand, options, deadline)

    @takes_options(
        but=(*tuple(field.name for field in fields(BeamOptions)), "frame", "mass_window", "uncertainties")
    )
    def width(self, helicities: Helicities = None, **keywords: Any) -> "Width":
        """The partial width in GeV of a decay, averaged over the summed states of its particle.

        The keywords are those of `cross_section`, without those of the beams. Cuts, histograms and helicities
        belong to the particle's rest frame, where its own spin is counted along z.
        """
        from wsu2.decays.results import as_width
        from wsu2.integration.cross_section import cross_section
        from wsu2.integration.deadline import time_limited
        from wsu2.integration.request import decay_integrand

        if isinstance(self.reaction, Chain):
            raise InputError("a width takes no decay chain; write the final particles, as in 't > b e+ ve'")
        if progress := keywords.get("progress"):
            keywords["progress"] = lambda so_far: progress(as_width(so_far))
        options = RunOptions(**keywords)
        with time_limited(options.time_limit) as deadline:
            integrand = decay_integrand(self.setup, helicity_symbols(self.setup, helicities), options)
            return as_width(cross_section(integrand, options, deadline))

    @takes_options(but=("histograms", "time_limit"))
    def event_stream(
        self, sqrts: float | None = None, count: int = 10_000, helicities: Helicities = None, **keywords: Any
    ) -> Iterator["Events"]:
        """`count` unweighted events at `sqrts` GeV, in pieces, so that any number fits the memory.

        The cross section is found first, with the same keywords as in `cross_section`.
        """
        from wsu2.integration import events
        from wsu2.integration.request import integrand_for

        options = RunOptions(**keywords)
        integrand = integrand_for(self.setup, sqrts, helicity_symbols(self.setup, helicities), options)
        events.require_events(integrand)
        count = whole_number("the count of events", count, 1, limits.EVENTS)
        return events.event_stream(integrand, count, options)

    def events(
        self, sqrts: float | None = None, count: int = 10_000, helicities: Helicities = None, **keywords: Any
    ) -> "Events":
        """The events of `event_stream`, with the same keywords, all at once.

        `.momenta` has the shape (count, n, 4), in GeV, and `.pdg` and `.helicities` the shape (count, n).
        """
        from wsu2.integration.events import joined

        return joined(
            self.event_stream(sqrts, sampling.checked_count(self.reaction, count, 1), helicities, **keywords)
        )

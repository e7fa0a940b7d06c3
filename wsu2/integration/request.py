"""From what a user asks for to an integrand, with every refusal that needs no integration."""

import re
from dataclasses import replace
from typing import NamedTuple

from wsu2 import limits
from wsu2.beams.choice import beams_for
from wsu2.beams.collider import collider_energy
from wsu2.beams.pair import Beams
from wsu2.beams.variations import BeamChanges
from wsu2.errors import InputError, quoted
from wsu2.integration.chains.contribution import ChainContribution
from wsu2.integration.chains.refusals import require_finite_chains
from wsu2.integration.collision import checked_energy, checked_mass, total_name
from wsu2.integration.contribution import Contribution
from wsu2.integration.deadline import heed_deadline
from wsu2.integration.divergences.narrow_peaks import require_resolved_peaks, warn_of_small_widths
from wsu2.integration.divergences.singularities import require_finite
from wsu2.integration.integrand import Integrand
from wsu2.integration.models import Models
from wsu2.integration.options import RunOptions
from wsu2.integration.run import FRAMES, MASS_WINDOW, Run
from wsu2.integration.uncertainties.request import variations_for
from wsu2.integration.unitarity import unitarity_of
from wsu2.numerics.numerals import positive_number, real_number
from wsu2.phase_space.cuts import Cut, parse_cuts
from wsu2.phase_space.histograms import parse_histograms
from wsu2.theory.chains.chain import is_formation, ordinary_reactions, with_every_decay
from wsu2.theory.chains.frames import checked_frame, parse_frame
from wsu2.theory.chains.windows import takes_mass_window, with_mass_window
from wsu2.theory.diagrams.foreign_orders import require_idle_foreign_orders
from wsu2.theory.diagrams.orders import kept_products
from wsu2.theory.diagrams.selection import no_subprocess
from wsu2.theory.helicities import is_list
from wsu2.theory.reaction import Reaction
from wsu2.theory.setup import Setup
from wsu2.theory.variations import parse_expansion

_LEAST_UNIT = 1e-200  # in pb or GeV, of a weight


class SharedCuts(NamedTuple):
    """Those of several processes, each of which one of them has parsed."""

    cuts: tuple[Cut, ...]

    def of(self, reaction: Reaction) -> tuple[Cut, ...]:
        return tuple(cut.of(reaction) for cut in self.cuts)


def run_for(setup: Setup, energy: float, helicities: str, options: RunOptions) -> Run:
    if is_list(helicities):
        raise InputError(
            f"a {total_name(setup.reaction)} takes one helicity configuration, not 'all'; "
            "T and U sum over a leg's states"
        )
    frame = _checked_frame(setup, options.frame)
    legs = with_every_decay(setup.reaction)
    beams = beams_for(setup, helicities, energy, options, frame)
    _require_frame_of_beams(setup.reaction, frame, beams)
    variations, uncertainties = variations_for(setup.model, beams, options.vary, options.uncertainties)
    models = Models.of(setup.model, variations, parse_expansion(setup.model, options.expand))
    operators = {*models.expansion.operators, *(key for each in models.whole for key in each.operators)}
    require_idle_foreign_orders(setup.reaction, operators)
    models = replace(models, is_linear=any(map(_keeps_only_interference, ordinary_reactions(setup.reaction))))
    run = Run(
        frame=frame,
        mass_window=_checked_window(setup.reaction, options.mass_window),
        helicities=helicities,
        gauge=options.gauge,
        cuts=options.cuts.of(legs)
        if isinstance(options.cuts, SharedCuts)
        else parse_cuts(legs, options.cuts, frame),
        binnings=parse_histograms(legs, options.histograms, frame),
        rel_error=float(positive_number("the relative error", options.rel_error, 1e-9, 1)),
        beams=beams,
        models=models,
        uncertainties=uncertainties,
        beam_changes=BeamChanges.of(beams, list(models.with_other_beams.values())),
    )
    if run.beams.pdf is not None and any("alpha_s" in each.changes for each in run.models.variations):
        raise InputError(
            "with protons, alpha_s is that of the parton densities at each point's scale, so the model's "
            "cannot be varied; vary the scale or the set"
        )
    return run


def _keeps_only_interference(reaction: Reaction) -> bool:
    orders = [each for each in reaction.orders if each.coupling == "NP"]
    return kept_products(orders, [{"NP": 0}, {"NP": 1}]) == {(0, 1)}


def _checked_frame(setup: Setup, given: object) -> str:
    """As a text, since each subprocess of a chain finds its own legs by it."""
    frame = checked_frame(setup.reaction, setup.model, FRAMES[0] if given is None else given, FRAMES)
    if isinstance(frame, str):
        return frame
    return ",".join(
        map(str, given) if isinstance(given, list | tuple) else re.findall(r"[^\s,\[\]]+", str(given))
    )


def _require_frame_of_beams(reaction: Reaction, frame: str, beams: Beams) -> None:
    """The frame must mean the same in each event, and leave the beams the helicities that they give."""
    legs = parse_frame(reaction, frame, FRAMES)
    if isinstance(legs, str) or legs == tuple(range(reaction.incoming, reaction.size)):
        return
    if any(each.have_varying_shares for each in beams.dealings):
        raise InputError(
            "the densities of W and Z are those of their spins along the beams, "
            f"which the frame {frame} would mix; leave --frame out, or write the process with its leptons"
        )
    has_one_beam = (0 in legs) != (1 in legs)
    if has_one_beam and (beams.are_exchangeable or any(each.is_reversed for each in beams.dealings)):
        raise InputError(
            f"the frame {frame} holds one incoming leg, which these beams do not keep in its place; "
            "name only outgoing legs"
        )


def _checked_window(reaction: Reaction, given: object) -> float:
    if given is None:
        return MASS_WINDOW
    if not takes_mass_window(reaction):
        raise InputError(
            f"a mass window is for the resonances of a decay chain, which {reaction} is not, "
            "or for the filter $"
        )
    widths = float(real_number("the mass window", given, 1e300))
    if widths < 0:
        raise InputError(f"the mass window is a number of widths from 0 on, not {widths:g}")
    return widths


def integrand_for(setup: Setup, sqrts: object, helicities: str, options: RunOptions) -> Integrand:
    return _with_unit(unplanned_integrand(setup, sqrts, helicities, options))


def unplanned_integrand(setup: Setup, sqrts: object, helicities: str, options: RunOptions) -> Integrand:
    """With all checks that need no plan for each subprocess, which takes long where there are hundreds."""
    energy = checked_energy(setup, helicities, collider_energy(setup, sqrts, options))
    return _checked_integrand(setup, energy, helicities, options)


def decay_integrand(setup: Setup, helicities: str, options: RunOptions) -> Integrand:
    return _with_unit(_checked_integrand(setup, checked_mass(setup, helicities), helicities, options))


def unchecked_integrand(setup: Setup, sqrts: object, helicities: str, options: RunOptions) -> Integrand:
    """Of a collision or a decay, for its subprocesses. It may be infinite."""
    if setup.reaction.incoming == 1:
        energy = checked_mass(setup, helicities)
    else:
        energy = checked_energy(setup, helicities, collider_energy(setup, sqrts, options))
    return Integrand(setup, run_for(setup, energy, helicities, options))


def _checked_integrand(setup: Setup, energy: float, helicities: str, options: RunOptions) -> Integrand:
    run = run_for(setup, energy, helicities, options)
    setup = replace(setup, reaction=with_mass_window(setup.reaction, run.mass_window))
    integrand = Integrand(setup, run).with_kappa_terms()
    bins = sum(len(binning.edges) - 1 for binning in integrand.run.binnings)
    require_room_for(bins, len(integrand.run.models.is_square))
    if setup.reaction.is_inclusive:
        _require_subprocesses(integrand)
    if integrand.contributions:
        _require_computable(integrand)
    if setup.reaction.incoming == 1:
        return integrand
    unitarity = unitarity_of(setup.reaction, integrand.run.models)
    return integrand if unitarity is None else replace(integrand, unitarity=unitarity)


def require_room_for(bins: int, models: int, energies: int = 1) -> None:
    values = bins * models * energies
    if values > limits.HISTOGRAM_VALUES:
        factors = ((bins, "bins"), (models, "models and terms"), (energies, "energies"))
        product = " times ".join(f"{count:,} {name}" for count, name in factors if count > 1)
        raise InputError(
            f"the histograms of a run can hold at most {limits.HISTOGRAM_VALUES:,} values, not {product}; "
            "take fewer bins, or split the run"
        )


def _require_subprocesses(integrand: Integrand) -> None:
    """There must be some, and each cut and histogram must apply to one of them."""
    reaction = integrand.setup.reaction
    if not integrand.subprocesses:
        raise no_subprocess(reaction)
    for observable in integrand.run.observables:
        if absent := observable.absent_from([each.reaction for each in integrand.subprocesses]):
            raise InputError(f"no subprocess of {reaction} has the legs of {quoted(absent)}")


def _with_unit(integrand: Integrand) -> Integrand:
    if integrand.contributions and not _LEAST_UNIT < integrand.unit < 1 / _LEAST_UNIT:
        name = total_name(integrand.setup.reaction)
        raise InputError(f"float64 cannot hold this {name}; take g nearer to 1, and scale the result")
    return integrand


def _require_computable(integrand: Integrand) -> None:
    for contribution in integrand.contributions:
        heed_deadline()
        contribution.matrix_element.require_feasible()
    for beams in integrand.run.beams.dealings:
        own = [each for each in integrand.contributions if each.run.beams is beams]
        if chains := [each for each in own if isinstance(each, ChainContribution)]:
            require_finite_chains(chains)
        elif is_formation(integrand.setup.reaction):
            _require_reach_of_mass(own)
        elif own:
            require_finite(own)
    require_resolved_peaks(integrand)
    warn_of_small_widths(integrand)


def _require_reach_of_mass(contributions: list[Contribution]) -> None:
    """A lone particle takes all the energy of the collision, which must therefore be able to vary."""
    for each in contributions:
        reaction = each.setup.reaction
        *incoming, mass = map(float, reaction.masses(each.setup.model))
        if mass <= sum(incoming):
            raise InputError(f"{reaction} has no phase space, since its outgoing leg is too light")
        if not each.run.beams.has_spectrum:
            raise InputError(
                f"beams of a fixed energy cannot keep {reaction.names[2]} on shell; give it a decay, as in "
                "'e+ e- > z, z > mu+ mu-', or let the beams radiate with --isr"
            )

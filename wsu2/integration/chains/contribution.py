"""The part of a chain's cross section that has one production, and one group of decays for each resonance."""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial

from wsu2.beams.kinds import WholeBeam
from wsu2.beams.pair import Beams
from wsu2.engine.chains.stages import Channel, Stage, resonance_states
from wsu2.errors import InputError
from wsu2.integration.chains.channels import Grouping, own_helicities, representative
from wsu2.integration.chains.matrix_element import ChainElement, terms_of
from wsu2.integration.collision import final_states
from wsu2.integration.contribution import Contribution
from wsu2.integration.deadline import heed_deadline
from wsu2.integration.run import Run
from wsu2.integration.subprocesses import Subprocess, equal_subprocesses
from wsu2.kinematics.points import Floats
from wsu2.phase_space.chains import ChainSpace, Formation, MassWindow, StageSpace
from wsu2.phase_space.cuts import bounds_of
from wsu2.phase_space.decay_angles import TwoBodyDecay
from wsu2.phase_space.fractions import WHOLE_BEAMS, Spectra
from wsu2.phase_space.propagators import COARSE, FINE
from wsu2.phase_space.space import Bounds, PhaseSpace
from wsu2.theory.chains.chain import Chain, is_formation
from wsu2.theory.expansion import Stages
from wsu2.theory.helicities import physical
from wsu2.theory.model import Model
from wsu2.theory.particles import Particle
from wsu2.theory.setup import Setup, zero_reason


@dataclass(frozen=True, eq=False)
class ChainContribution(Contribution):
    """Its setup and its subprocesses are chains, in which one channel stands for each group."""

    production: Stage  # of the first subprocess, with the states of the beams summed

    @property
    def chain(self) -> Chain:
        assert isinstance(self.setup.reaction, Chain)
        return self.setup.reaction

    @property
    def stages(self) -> Stages:
        return [[each.reaction for each in stage.channels] for stage in self.production.with_decays()]

    @property
    def identical(self) -> int:
        """The weights of the channels have the symmetry factors."""
        return 1

    @cached_property
    def matrix_element(self) -> ChainElement:
        (summed,) = self.production.channels
        states = self.run.beams.helicity_states(self.setup_of(summed), summed.helicities)
        return ChainElement(
            self.scaled(self.setup),
            self.run.models.scaled,
            states,
            self.run.gauge,
            self.run.rel_error,
            production=self.production._replace(
                channels=tuple(summed._replace(helicities=each) for each in states)
            ),
            frame="file" if self.frame == "lab" else self.frame,
            mass_window=self.run.mass_window,
        )

    def at_rest(self, partonic: Floats) -> Floats:
        """The rest frame of some legs is that of their momenta on shell, which the matrix element finds."""
        return partonic

    def setup_of(self, channel: Channel) -> Setup:
        return Setup(channel.reaction, self.setup.model, "helas")

    def window_of(self, resonance: Particle) -> MassWindow:
        """In units of mW. It holds the window of every model, and its peak lies between theirs."""
        windows = [self.own_window(model, resonance) for model in self.run.models.whole]
        narrowest, widest = (pick(windows, key=lambda each: each.width) for pick in (min, max))
        step = math.sqrt(widest.width / narrowest.width)
        return MassWindow(widest.mass, narrowest.width * step, widest.widths * step)

    def own_window(self, model: Model, resonance: Particle) -> MassWindow:
        mass, width = (float(getattr(model, str(key))) for key in (resonance.mass, resonance.width))
        return MassWindow(mass / self.mW, width / self.mW, self.run.mass_window)

    @cached_property
    def space(self) -> ChainSpace:
        heed_deadline()
        beams = self.run.beams
        decays = self._decay_spaces(self.production)
        own: PhaseSpace | Formation
        if is_formation(self.chain.production):
            own = Formation(
                self.window_of(self.chain.production.particles[-1]), beams.sqrts / self.mW, beams.spectra
            )
        else:
            own = self._space_of(self.production, beams.sqrts / self.mW, self._bounds(), beams.spectra)
        return ChainSpace(self.scaled(self.setup), StageSpace(own, decays), self.frame)

    def _decay_spaces(self, stage: Stage) -> dict[int, StageSpace]:
        spaces = {}
        for leg, decay in stage.decays:
            first = decay.channels[0]
            window = self.window_of(first.reaction.particles[0])
            own: PhaseSpace | TwoBodyDecay
            if first.reaction.size == 3:
                _, a, b = (float(mass) / self.mW for mass in first.reaction.masses(self.setup.model))
                own = TwoBodyDecay(window.mass, (a, b), first.helicities[0])
            else:
                own = self._space_of(decay, window.mass, Bounds(), spectra=WHOLE_BEAMS)
            spaces[leg - stage.channels[0].reaction.incoming] = StageSpace(
                own, self._decay_spaces(decay), window
            )
        return spaces

    def _space_of(self, stage: Stage, sqrts: float, bounds: Bounds, spectra: Spectra) -> PhaseSpace:
        setups = [
            each for channel in stage.channels for each in self.run.models.covering(self.setup_of(channel))
        ]
        states = [final_states(each.reaction, each.helicities) for each in stage.channels]
        decays = dict(stage.decays)
        first = stage.channels[0].reaction.incoming
        kinds = [(own, decays.get(leg)) for leg, own in enumerate(zip(*states, strict=True), first)]
        return PhaseSpace(list(map(self.scaled, setups)), sqrts, kinds, bounds, spectra)

    def _bounds(self) -> Bounds:
        """Cuts hold for the real momenta. On shell, the resonances may take energy from the other legs."""
        chain = self.chain
        real = bounds_of(self.cuts, self.mW, FINE if self.fine_cuts else COARSE)
        windows = [self.window_of(chain.production.particles[leg]) for leg in chain.decay_of]
        slack = sum(window.mass - window.least for window in windows)
        stable = {span.start: leg for leg, span in enumerate(chain.spans) if leg not in chain.decay_of}
        masses = chain.masses(self.setup.model)
        return Bounds(
            pt={stable[leg]: pt for leg, pt in real.pt.items() if leg in stable},
            mass={
                tuple(stable[leg] for leg in legs): mass - slack
                for legs, mass in real.mass.items()
                if mass > slack and all(leg in stable and not masses[leg] for leg in legs)
            },
            sqrts=max([real.sqrts, *real.mass.values()]),
            resolution=real.resolution,
            slack=slack,
        )

    def ordinary(self, channel: Channel) -> Contribution:
        """The production or a decay by itself, on shell and without cuts."""
        setup = self.setup_of(channel)
        run = replace(self.run, helicities=channel.helicities, frame="cm", cuts=())
        if channel.reaction is not self.chain.production:
            run = replace(run, beams=beams_at_rest(setup, channel.helicities))
        return Contribution(setup, (Subprocess(channel.reaction),), (), run)

    def vanishing(self, suspects: set[int]) -> set[int]:
        """A square vanishes with the production or a decay. That of an operator needs it to vanish in all."""
        models = len(self.run.models.whole)
        terms = set(range(models, models + len(self.run.models.terms)))
        has_kappas = bool(self.run.models.expansion.kappas and suspects & terms)
        by_stage = []
        for stage in self.production.with_decays():
            if not is_formation(stage.channels[0].reaction):
                columns = suspects | terms if has_kappas else set(suspects)
                for channel in stage.channels:
                    columns = self.ordinary(channel).vanishing(columns)
                by_stage.append(columns)
        with_any = set.union(*by_stage)
        if (
            has_kappas
        ):  # a stage has other powers of them than the chain, so only one with no term at all tells
            return suspects & (with_any if any(terms <= each for each in by_stage) else with_any - terms)
        return {
            column
            for column in suspects
            if (column in with_any if column <= models else all(column in each for each in by_stage))
        }


def beams_at_rest(setup: Setup, helicities: str) -> Beams:
    mass = float(setup.reaction.masses(setup.model)[0])
    return Beams((WholeBeam(setup.reaction.particles[0], helicities[0]),), mass)


def chain_contributions(setup: Setup, run: Run) -> Iterator[ChainContribution]:
    written = setup.reaction
    assert isinstance(written, Chain)
    helicities = physical(written, setup.convention, run.helicities)
    own = own_helicities(written, helicities)
    by_leg = _given_for_each_leg(written, helicities)
    grouping = Grouping(written, terms_of(run.models.scaled, run.gauge), partial(_label, run))
    production = Setup(written.production, setup.model, "helas")
    for equal in equal_subprocesses(production, own, run.beams):
        heed_deadline()
        if all(map(zero_reason, run.models.covering(replace(production, reaction=equal[0].reaction)))):
            continue
        found = defaultdict(list)
        for subprocess in equal:
            reaction = subprocess.reaction
            for way in grouping.ways(written, by_leg, reaction, own):
                if not way.decays:
                    raise InputError(
                        f"no leg of the subprocess {reaction} decays; give one of them a decay, or add it as "
                        "a process of its own"
                    )
                stage = Stage((Channel(reaction, own, 1 / way.identical),), way.decays)
                chain = representative(stage)
                cuts = tuple(cut.of(chain) for cut in run.cuts)
                key = way.decays, way.identical, cuts, run.beams.scale_formulas(chain)
                found[key].append((stage, subprocess._replace(reaction=chain)))
        for (_, _, cuts, _), alike in found.items():
            stages, subprocesses = zip(*alike, strict=True)
            first = replace(setup, reaction=subprocesses[0].reaction)
            yield ChainContribution(first, subprocesses, cuts, run, stages[0])


def _given_for_each_leg(written: Chain, helicities: str) -> str | None:
    """None if the legs differ from event to event, so that only braces can choose their helicities."""
    if written.has_fixed_legs:
        return helicities
    braces = "".join(resonance_states(written, leg) for leg in range(written.incoming, written.size))
    if helicities[written.incoming :] != braces:
        raise InputError(f"the outgoing legs of {written} vary, so choose their helicities with braces")
    return None


def _label(run: Run, particle: Particle) -> Hashable:
    """Which names in the cuts, the histograms and the scale stand for it."""
    return tuple(observable.names_for(particle) for observable in run.observables)

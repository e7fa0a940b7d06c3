"""A reaction in a model, with a helicity convention: what a `Process` is, without what it can do."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property

from wsu2 import limits
from wsu2.errors import InputError
from wsu2.theory.chains.chain import Chain, ordinary_reactions
from wsu2.theory.diagrams.orders import LEAST_WEIGHTED, CouplingOrder
from wsu2.theory.diagrams.trees import Diagrams, powers
from wsu2.theory.model import Model, changed
from wsu2.theory.parameters import RESTRICTIONS
from wsu2.theory.particles import NO_ISOSPIN, Particle
from wsu2.theory.reaction import HIGGS, OPEN, PHOTON, Reaction, require_conserved_fermion_numbers
from wsu2.theory.tables import isospin
from wsu2.theory.tables.mixing import MIXING
from wsu2.theory.tables.qcd import STRONG
from wsu2.theory.vertices import Interactions, has_boson_kappas, interactions_of, needs_unitary_gauge

NO_DECOMPOSITION = "hypercharge breaks the global SU(2), so there is no colour decomposition where mZ > mW"


@dataclass(frozen=True)
class Setup:
    reaction: Reaction
    model: Model
    convention: str

    def __post_init__(self) -> None:
        if not self.model.has_photon:
            if PHOTON in self.reaction.isospins:
                raise InputError(
                    "'A' is no particle of this model: the photon exists only where mZ > mW; use --model sm"
                )
            for leg, particle in enumerate(self.reaction.particles):
                if particle.is_fermion or particle.is_gluon:
                    kind = "a fermion" if particle.is_fermion else "a gluon"
                    raise InputError(
                        f"{self.reaction.describe_leg(leg)} is {kind}, which the paper's model with "
                        "mZ = mW does not have; use --model sm"
                    )
            if any(each.names != {"H"} for each in self.reaction.constraints):
                raise InputError(
                    "the paper's model does not tell its vector bosons apart, so its filters can name only "
                    "the Higgs; use --model sm"
                )
            return
        for leg, name in enumerate(self.reaction.names):
            if name in ("W", "W1", "W2", "W3"):
                raise InputError(
                    f"{self.reaction.describe_leg(leg)} needs a colour, but {NO_DECOMPOSITION}; "
                    "write W+, W-, Z or A, or use --model paper"
                )

    @cached_property
    def interactions(self) -> Interactions:
        return interactions_of(
            self.model, has_charges=isospin.basis_for(self.reaction.isospins) == isospin.CHARGE_BASIS
        )

    @cached_property
    def all_diagrams(self) -> Diagrams:
        """Of every order. The vertices see all legs as incoming, and a plain W with its chosen colour."""
        reaction = self.reaction
        names = tuple(
            f"W{label}" if particle.name == "W" and label.isdigit() else particle.name
            for particle, label in zip(reaction.all_incoming, reaction.isospins, strict=True)
        )
        diagrams = Diagrams(self.interactions, names, reaction.incoming, reaction.constraints)
        return diagrams if _can_have_gluons(reaction) else _electroweak(diagrams)

    @cached_property
    def diagrams(self) -> Diagrams:
        """Those of its orders, as they were written or by default."""
        reaction = self.reaction
        diagrams = self.all_diagrams
        has_gluon_leg = any(particle.is_gluon for particle in reaction.particles)
        if reaction.without_qcd and not has_gluon_leg:
            diagrams = _electroweak(diagrams)
        if not reaction.orders and not diagrams.has_gluons:
            return diagrams
        if not reaction.orders and is_electroweak_by_default(reaction) and _electroweak(diagrams).orders:
            return _electroweak(diagrams)
        return diagrams._replace(selection=definite_orders(reaction.orders, [diagrams]))

    def __getstate__(self) -> dict[str, object]:
        """The tables of the theory hold formulas, and are found again."""
        return {each.name: getattr(self, each.name) for each in fields(self)}

    def __setstate__(self, state: dict[str, object]) -> None:
        vars(self).update({each.name: state[each.name] for each in fields(self)})


def _electroweak(diagrams: Diagrams) -> Diagrams:
    interactions = diagrams.interactions
    return diagrams._replace(interactions=interactions._replace(switches=interactions.switches - {STRONG}))


def _can_have_gluons(reaction: Reaction) -> bool:
    """A gluon line needs a gluon leg or two lines of quarks."""
    particles = reaction.particles
    if any(particle.is_gluon for particle in particles):
        return True
    return sum(particle.is_quark for particle in particles) >= 4 and not reaction.is_inclusive


def is_electroweak_by_default(reaction: Reaction) -> bool:
    """Whether, with no order written, it is purely electroweak if it can be: it names no g, t or b.

    A name for several particles counts as one of those if it holds a top, or nothing lighter than them.
    """
    for particle in reaction.particles:
        names = {name.removesuffix("~") for name in particle.members or [particle.name]}
        if "t" in names or names <= {"g", "b"}:
            return False
    return True


def definite_orders(written: Sequence[CouplingOrder], found: Iterable[Diagrams]) -> tuple[CouplingOrder, ...]:
    """With none written, or WEIGHTED=least, MadGraph takes the smallest QCD + 2 QED that any diagram has."""
    if written and LEAST_WEIGHTED not in written:
        return tuple(written)
    others = tuple(order for order in written if order != LEAST_WEIGHTED)
    weights = [
        powers(orders)["WEIGHTED"] for each in found for orders in each._replace(selection=others).orders
    ]
    return (*others, CouplingOrder("WEIGHTED", "<=", min(weights))) if weights else others


def particles_between(setup: Setup, legs: Sequence[int]) -> list[Particle]:
    """The particles that can run from these legs to the others, if all legs count as incoming."""
    return [setup.interactions.theory.particles[name] for name in setup.diagrams.lines(legs)]


def isospin_choices(setup: Setup) -> dict[tuple[str, ...], int]:
    """The colours whose amplitudes do not vanish, each with the number of choices that it stands for."""
    reaction = setup.reaction
    if zero_reason(setup):
        return {}
    return isospin.summed_isospins(reaction) if reaction.sums_isospins else {reaction.isospins: 1}


def zero_reason(setup: Setup) -> str | None:
    """Why the full amplitude is exactly zero at every point, if it is: the vertices allow no diagram."""
    reaction = setup.reaction
    if reaction.is_inclusive:
        return None
    if isinstance(reaction, Chain):
        parts = [Setup(each, setup.model, setup.convention) for each in ordinary_reactions(reaction)]
        return next((f"in {each.reaction} {why}" for each in parts if (why := zero_reason(each))), None)
    # Too many legs have primitives only, and would take long to search.
    if reaction.size <= limits.AMPLITUDE_LEGS and setup.diagrams.orders:
        return None
    if reaction.constraints and not zero_reason(replace(setup, reaction=replace(reaction, constraints=()))):
        return "it vanishes: the filters leave none of its diagrams"
    if set(reaction.isospins) == {HIGGS} and not setup.model.higgs_self_coupling:
        return "it vanishes: without self-couplings no tree diagram has only Higgs legs"
    if reaction.sums_isospins and not isospin.summed_isospins(reaction):
        return "it vanishes by SU(2) symmetry for every choice of colours"
    has_fixed_bosons = {OPEN, NO_ISOSPIN}.isdisjoint(reaction.isospins)
    if has_fixed_bosons and (symmetry := isospin.vanishing_reason(reaction.isospins, setup.model.has_photon)):
        return symmetry
    if reaction.size > limits.AMPLITUDE_LEGS:
        return None
    if setup.all_diagrams.all_orders:
        return (
            f"it vanishes: no tree diagram of this model has the orders {' '.join(map(str, reaction.orders))}"
        )
    return f"it vanishes: no tree diagram of this model has these legs{_lack_of_yukawa(setup)}"


def _lack_of_yukawa(setup: Setup) -> str:
    """What to add where a Higgs could couple to a fermion, if that had a mass."""
    legs = setup.reaction.particles
    keys = {
        each.mass for each in legs if each.is_fermion and each.mass and not getattr(setup.model, each.mass)
    }
    if HIGGS not in setup.reaction.isospins or len(keys) != 1:
        return ""
    (key,) = keys
    if not Setup(setup.reaction, changed(setup.model, {key: 1.0}), setup.convention).diagrams.orders:
        return ""
    usual = next((f"{values[key]}" for values in RESTRICTIONS.values() if values.get(key)), "GEV")
    return f", since {key} is 0 and the Higgs couples to mass; give one with --set {key}={usual}"


def require_possible_flavors(reaction: Reaction, model: Model) -> None:
    if not reaction.is_inclusive and reaction.has_fermions:
        require_conserved_fermion_numbers(reaction, quarks_mix=bool(getattr(model, MIXING)))


def massive_fermions(setup: Setup) -> list[Particle]:
    """Those among the legs, and among the fermions that a leg can turn into along its line."""
    interactions = setup.interactions
    families = {interactions.family(particle) for particle in setup.reaction.particles if particle.doublet}
    massive = (
        each
        for each in interactions.theory.particles.values()
        if each.doublet and each.mass in interactions.switches
    )
    return [each for each in massive if interactions.family(each) in families]


def feels_kappas(setup: Setup) -> bool:
    """Whether a coupling that only the unitary gauge has can occur in the process."""
    model = setup.model
    if not needs_unitary_gauge(model):
        return False
    return has_boson_kappas(model) or any(
        each.kappa and getattr(model, each.kappa) != 1 for each in massive_fermions(setup)
    )

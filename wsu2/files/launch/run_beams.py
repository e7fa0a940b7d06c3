"""The beams, the densities and the scale of a run card, as keywords of a cross section."""

from collections.abc import Collection, Mapping, Sequence

from wsu2.beams.parton_densities import parton_densities
from wsu2.errors import quoted
from wsu2.files.cards import values
from wsu2.files.launch.run_card import RunCard
from wsu2.files.launch.run_keys import Value
from wsu2.theory.chains.chain import production_of
from wsu2.theory.particles import PARTICLES, Particle
from wsu2.theory.reaction import Reaction

_WHOLE = 0
_BEAMS = {1: "p", -1: "p~", 3: "e-", -3: "e+", 4: "mu-", -4: "mu+"}
_BUILT_IN_SETS = {
    "nn23lo1": "NNPDF23_lo_as_0130_qed",
    "nn23lo": "NNPDF23_lo_as_0119_qed",
    "nn23nlo": "NNPDF23_nlo_as_0119_qed",
    "cteq6l1": "cteq6l1",
    "cteq6_m": "cteq6",
}
_RADIATION = "isronlyll"
_BOSON_SPECTRA = ("eva", "iww")
_CLUSTERING = -1
_SCALES = {_CLUSTERING: "ht/2", 1: "sum(E(all) * sqrt(1 - cos_theta(all)^2))", 2: "ht", 3: "ht/2", 4: "shat"}
_USUAL_SYSTEMATICS = {"--mur=0.5,1,2", "--muf=0.5,1,2", "--pdf=errorset"}


def _members(particle: Particle) -> frozenset[str]:
    return frozenset(particle.members or [particle.name])


def _is_parton(particle: Particle) -> bool:
    return any(PARTICLES[name].colors > 1 for name in _members(particle))


def defaults_for(reactions: Sequence[Reaction]) -> dict[str, Value]:
    """Where the run card that MadGraph writes for these processes differs from that of protons."""
    legs = reactions[0].particles[:2]
    defaults: dict[str, Value] = {}
    if any("b" in _members(leg) or "b~" in _members(leg) for each in reactions for leg in each.particles[:2]):
        defaults["maxjetflavor"] = 5
    if all(leg.name in ("W+", "W-", "Z") for leg in legs):
        return {
            "lpp1": -3,
            "lpp2": 3,
            "ebeam1": 15e3,
            "ebeam2": 15e3,
            "pdlabel": "eva",
            "fixed_fac_scale": True,
        }
    are_leptons = [leg.is_fermion and not _is_parton(leg) for leg in legs]
    for beam, is_lepton in enumerate(are_leptons, 1):
        if is_lepton or (any(are_leptons) and legs[beam - 1].name != "A" and not _is_parton(legs[beam - 1])):
            defaults |= {f"lpp{beam}": _WHOLE, f"ebeam{beam}": 500.0 if all(are_leptons) else 1000.0}
    if any(order.is_squared for each in reactions for order in production_of(each).orders):
        defaults |= {"use_syst": False, "dynamical_scale_choice": 3}
    return defaults


class RunBeams:
    """`options` are the keywords, of which those that are `given` override the card."""

    def __init__(self, card: RunCard, reactions: Sequence[Reaction], given: Mapping[str, object]) -> None:
        self._card = card
        self._given = given
        self.options: dict[str, object] = {}
        self.notes: list[str] = []
        self._has_hadrons = False
        self._has_scale = False
        if "beams" in given:
            self._has_hadrons = bool({"p", "p~"} & {str(each).lower() for each in _listed(given["beams"])})
            self._has_scale = True
        else:
            self._choose_beams(reactions)
        if not given.keys() & {"sqrts", "energies"}:
            self._choose_energies(reactions[0])
        if "polarization" not in given:
            degrees = tuple(card.number(f"polbeam{beam}") / 100 for beam in (1, 2))
            if any(degrees):
                self.options["polarization"] = degrees
        if self._has_hadrons and "pdf" not in given:
            self.options["pdf"] = self._densities()

    def _choose_beams(self, reactions: Sequence[Reaction]) -> None:
        names = [self._beam(beam, [each.particles[beam - 1] for each in reactions]) for beam in (1, 2)]
        radiating = [self._spectrum(beam) == _RADIATION for beam in (1, 2)]
        if any(radiating) and not all(radiating):
            raise self._card.refusal(
                f"lpp{radiating.index(False) + 1}", "both beams must radiate, or neither"
            )
        if all(radiating):
            self.options["isr"] = True
        if any(list(each.names[:2]) != names for each in reactions):
            self.options["beams"] = tuple(names)

    def _spectrum(self, beam: int) -> str:
        """Of a lepton. Until version 3.1 it could give only photons, whatever the label said."""
        if abs(self._card.integer(f"lpp{beam}")) < 3:
            return ""
        label = self._card.word(self._card.of_beam("pdlabel", beam))
        return "iww" if label in (*_BUILT_IN_SETS, "lhapdf", "none") else label

    def _beam(self, beam: int, legs: Collection[Particle]) -> str:
        card = self._card
        key = f"lpp{beam}"
        kind = card.integer(key)
        first, *others = legs
        if kind == _WHOLE:
            if first.members or any(each.name != first.name for each in others):
                raise card.refusal(key, "a beam without densities is one particle in every process")
            return first.name
        if kind not in _BEAMS:
            raise card.refusal(
                key, "only 0, protons (1), electrons (3), muons (4) and their antiparticles are"
            )
        if abs(kind) == 1:
            if not all(_is_parton(leg) or leg.name == "A" for leg in legs):
                raise card.refusal(key, f"a proton holds no {first.name}; 0 is a beam without densities")
            self._has_hadrons = self._has_scale = True
            return _BEAMS[kind]
        spectrum = self._spectrum(beam)
        label = card.of_beam("pdlabel", beam)
        if spectrum not in (_RADIATION, *_BOSON_SPECTRA):
            raise card.refusal(
                label, f"a lepton's spectra are {_RADIATION}, iww and eva, without beamstrahlung"
            )
        wanted = {_RADIATION: {_BEAMS[kind]}, "iww": {"A"}, "eva": {"A", "Z", "W+", "W-"}}[spectrum]
        if not all(_members(leg) <= wanted for leg in legs):
            raise card.refusal(key, f"with {spectrum} this beam gives {' or '.join(sorted(wanted))} alone")
        if spectrum == "eva" and any("A" in _members(leg) for leg in legs):
            self.notes.append(
                f"{card.place(label)}: photons have the spectrum of iww, with the lepton's mass"
            )
        self._has_scale |= spectrum != _RADIATION
        return _BEAMS[kind]

    def _choose_energies(self, reaction: Reaction) -> None:
        first, second = (self._card.number(f"ebeam{beam}") for beam in (1, 2))
        for beam, energy in enumerate((first, second), 1):
            if energy <= 0:
                raise self._card.refusal(f"ebeam{beam}", "a beam needs an energy above 0")
        beams = _listed(self.options.get("beams") or self._given.get("beams") or reaction.names[:2])
        masses = {PARTICLES[name].mass if name in PARTICLES else None for name in map(str, beams)}
        if first == second and len(masses) == 1:
            self.options["sqrts"] = first + second
        else:
            self.options["energies"] = (first, second)

    def _densities(self) -> str:
        card = self._card
        keys = [card.of_beam("pdlabel", beam) for beam in (1, 2) if abs(card.integer(f"lpp{beam}")) == 1]
        key = keys[0] if keys else "pdlabel"
        label = card.word(key)
        if any(card.word(other) != label for other in keys):
            raise card.refusal(keys[-1], "both protons take one set")
        if label == "lhapdf":
            key = "lhaid"
            numbers = values.items(card.word(key))
            if not numbers or not all(each.isdecimal() for each in numbers):
                raise card.refusal(key, "it must be the number of a set in LHAPDF; or give --pdf")
            if len(numbers) > 1:
                self.notes.append(f"{card.place(key)}: only the first set is used")
            name = numbers[0]
        elif label in _BUILT_IN_SETS:
            name = _BUILT_IN_SETS[label]
        else:
            raise card.refusal(key, f"only lhapdf, {', '.join(_BUILT_IN_SETS)} are known; or give --pdf")
        with card.at(key):
            parton_densities(name)
        return name

    def scale_options(self, *, has_qcd: bool) -> dict[str, object]:
        """Without a power of alpha_s, only the scale of the densities matters."""
        options: dict[str, object] = {}
        if self._has_scale and "scale" not in self._given:
            options["scale"] = self._scale_of_densities()
            if (
                has_qcd
                and self._has_hadrons
                and (own := self._scale("fixed_ren_scale", "scale")) != options["scale"]
            ):
                options["renormalization_scale"] = own
        card = self._card
        if self._has_hadrons and card.truth("use_syst") and card.word("systematics_program") != "none":
            options["uncertainties"] = True
            if others := sorted(set(values.items(card.word("systematics_arguments"))) - _USUAL_SYSTEMATICS):
                self.notes.append(
                    f"{card.place('systematics_arguments')}: the uncertainties are those of seven scales "
                    f"and of the set's members, without {quoted(' '.join(others))}; "
                    "--vary gives other factors"
                )
        return options

    def _scale(self, switch: str, fixed: str) -> str:
        return values.plain(self._card.number(fixed)) if self._card.truth(switch) else self._dynamic_scale()

    def _scale_of_densities(self) -> str:
        card = self._card
        beams = [beam for beam in (1, 2) if card.integer(f"lpp{beam}") != _WHOLE] or [1]
        scales = [self._scale(card.of_beam("fixed_fac_scale", beam), f"dsqrt_q2fact{beam}") for beam in beams]
        if scales[0] != scales[-1]:
            key = "fixed_fac_scale2" if card.has("fixed_fac_scale2") else "dsqrt_q2fact2"
            raise card.refusal(key, f"both beams take one scale, and the first has {scales[0]}; give --scale")
        return scales[0]

    def _dynamic_scale(self) -> str:
        card = self._card
        key = "dynamical_scale_choice"
        choice = card.integer(key)
        if choice not in _SCALES:
            raise card.refusal(key, "only -1 and 1 to 4 are known, and no code is run; give it with --scale")
        factor = card.number("scalefact")
        if factor <= 0:
            raise card.refusal("scalefact", "a scale must be above 0")
        if choice == _CLUSTERING:
            self.notes.append(
                f"{card.place(key)}: the scale is ht/2 in place of MadGraph's, which comes from clustering; "
                "that moves the result within its uncertainty, and --scale sets another"
            )
        return _SCALES[choice] if factor == 1 else f"{values.plain(factor)} * {_SCALES[choice]}"


def _listed(given: object) -> Sequence[object]:
    return given if isinstance(given, list | tuple) else str(given).split()

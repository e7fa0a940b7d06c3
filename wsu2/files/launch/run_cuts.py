"""The cuts of a run card as texts, each with the meaning that MadEvent's code gives it.

MadEvent sorts the final legs into kinds by their PDG codes, whatever a process calls them. Its eta is the
rapidity, also in dR, and its energies are those of the partons' centre-of-mass frame.
"""

import itertools
from collections.abc import Collection, Iterator
from typing import NamedTuple

from wsu2.errors import InputError, quoted
from wsu2.files.cards import values
from wsu2.files.launch.run_card import RunCard
from wsu2.files.launch.run_keys import KINDS, PAIRS, RANKS, STOCK_CUTS
from wsu2.files.launch.survey import FinalState, Leg, Survey
from wsu2.files.launch.written_processes import Names
from wsu2.theory.model import Model
from wsu2.theory.particles import BY_PDG, PARTICLES

_BOTTOM = 5
_LEPTONS = (11, 13, 15)
_HEAVY_GEV = 10
_ABOVE_POLE = 1.2
_OF_OTHER_CUTS = (*range(1, _BOTTOM + 1), *_LEPTONS, 21, 22)


class Kind(NamedTuple):
    """The legs that a cut is for. Its name is a wish, which may be taken."""

    name: str
    particles: frozenset[str]
    only_direct: bool = False

    def holds(self, leg: Leg) -> bool:
        return leg.particle in self.particles and (leg.is_direct or not self.only_direct)

    def count(self, state: FinalState) -> int:
        return sum(map(self.holds, state))


def _with_antiparticles(*codes: int) -> frozenset[str]:
    return frozenset(each.name for code in codes for each in (BY_PDG[code], BY_PDG[code].anti))


_NEUTRINO = Kind("neutrino", _with_antiparticles(12, 14, 16))


def _kinds_of(card: RunCard) -> dict[str, Kind]:
    """By the letters in the keys of their cuts."""
    flavors = card.integer("maxjetflavor")
    if not 0 <= flavors <= _BOTTOM:
        raise card.refusal("maxjetflavor", f"a jet is a gluon or a quark with a code up to {_BOTTOM}")
    return {
        "j": Kind("jet", _with_antiparticles(21, *range(1, flavors + 1))),
        "b": Kind("bjet", _with_antiparticles(*range(flavors + 1, _BOTTOM + 1))),
        "a": Kind("A", _with_antiparticles(22)),
        "l": Kind("lepton", _with_antiparticles(*_LEPTONS)),
    }


def stand_ins(card: RunCard) -> dict[str, str]:
    """One particle for all those that no cut tells apart."""
    kinds = _kinds_of(card)
    alike = (kinds["j"], kinds["b"], _NEUTRINO)
    return {name: min(kind.particles) for kind in alike for name in kind.particles}


def _window(quantity: str, low: float, high: float) -> str:
    """A lower bound of 0 and a negative upper one are none."""
    if high < 0:
        return f"{quantity} > {values.plain(low)}" if low > 0 else ""
    start = f"{values.plain(low)} < " if low > 0 else ""
    return f"{start}{quantity} < {values.plain(high)}"


class RunCuts:
    """`texts` are the cuts, each with the key that it comes from. They need the names of `definitions`."""

    def __init__(
        self, card: RunCard, survey: Survey, names: Names, model: Model, *, is_at_rest: bool
    ) -> None:
        """`names` are those that the processes know. `is_at_rest` is of the partons' centre of mass."""
        self._card = card
        self._survey = survey
        self._names = names
        self._model = model
        self._is_at_rest = is_at_rest
        self._present = survey.particles
        self.definitions: dict[str, tuple[str, ...]] = {}
        self.texts: dict[str, str] = {}
        self.notes: list[str] = []
        self._kinds = _kinds_of(card)
        self._replaced = self._replaced_values()
        for letter in KINDS:
            self._single_legs(letter)
        for pair in PAIRS:
            self._distances(pair)
        self._masses()
        self._other_particles()
        self._sums_of_leptons()
        self._hardest()
        self._sums_of_jets()
        self._tagging_jets()
        self._isolation()
        self._bound("shat", "dsqrt_shat", "dsqrt_shatmax")
        self._poles()
        if stock := sorted({key for key in self.texts.values() if key in STOCK_CUTS and not card.has(key)}):
            listed = ", ".join(f"{key} = {values.plain(card.number(key))}" for key in stock)
            self.notes.append(f"where no card sets a cut, MadGraph's default holds: {listed}")

    def _number(self, key: str) -> float:
        return self._replaced[key] if key in self._replaced else self._card.number(key)

    def _replaced_values(self) -> dict[str, float]:
        """MadEvent overrules some cuts where others are set."""
        card = self._card
        replaced: dict[str, float] = {}
        if card.number("ptgmin") > 0:
            replaced |= {"pta": 0.0, "draj": 0.0}
        xqcut = card.number("xqcut")
        if xqcut <= 0 or not self._most(self._kinds["j"]):
            return replaced
        if self._survey.has_qcd:
            raise card.refusal("xqcut", "that cuts on the clustering of a matched sample; set it to 0")
        replaced |= {"drjj": 0.0, "drjl": 0.0}
        for key, may_follow in (("ptj", card.integer("ktscheme") == 1), ("mmjj", True)):
            if card.truth("auto_ptj_mjj") and may_follow and card.number(key) >= 0:
                replaced[key] = xqcut
            elif card.number(key) > xqcut:
                replaced[key] = 0.0
        listed = ", ".join(f"{key} = {values.plain(value)}" for key, value in replaced.items())
        self.notes.append(f"{card.place('xqcut')}: as in MadEvent, this xqcut gives {listed}")
        return replaced

    def _most(self, kind: Kind) -> int:
        return max(map(kind.count, self._survey.states))

    def _least(self, kind: Kind) -> int:
        return min(map(kind.count, self._survey.states))

    def _has_pair(self, first: Kind, second: Kind) -> bool:
        pairs = (pair for state in self._survey.states for pair in itertools.permutations(state, 2))
        return any(first.holds(a) and second.holds(b) for a, b in pairs)

    def _cuttable(self, kind: Kind) -> Kind:
        """Cuts on single legs and on pairs spare the products of decays, unless `cut_decays` is set."""
        return kind._replace(only_direct=not self._card.truth("cut_decays"))

    def _is_massless(self, *kinds: Kind) -> bool:
        keys = (PARTICLES[name].mass for kind in kinds for name in kind.particles & self._present)
        return not any(getattr(self._model, key) for key in keys if key)

    def _name(self, kind: Kind) -> str:
        """A name that the processes know is taken if it stands for the same legs."""
        whole = kind._replace(only_direct=False)
        spares_some = any(kind.count(state) < whole.count(state) for state in self._survey.states)
        return ("direct " if spares_some else "") + self._word(kind)

    def _word(self, kind: Kind) -> str:
        particles = kind.particles & self._present
        known = {"l": self._kinds["l"].particles, **self._names, **self.definitions}
        seen = self._present | set(self._survey.resonances)
        for name in ("j", "l", *self.definitions):
            if seen.intersection(known[name]) == particles:
                return name
        if len(particles) == 1:
            return min(particles)
        name = next(each for count in itertools.count() if (each := kind.name + "_" * count) not in known)
        self.definitions[name] = tuple(each for each in PARTICLES if each in particles)
        return name

    def _add(self, text: str, key: str) -> None:
        if text:
            self.texts.setdefault(text, key)

    def _is_set(self, low: str, high: str) -> bool:
        return self._number(low) > 0 or self._number(high) >= 0

    def _bound(self, quantity: str, low: str, high: str) -> None:
        least, most = self._number(low), self._number(high)
        if 0 <= most <= max(least, 0):
            raise self._card.refusal(high, f"that leaves nothing above {low}; -1 sets no upper bound")
        self._add(_window(quantity, least, most), low if least > 0 else high)

    def _rapidity(self, kind: Kind, name: str) -> str:
        return f"{'eta' if self._is_massless(kind) else 'y'}({name})"

    def _energy(self, name: str) -> str:
        return f"E({name})" if self._is_at_rest else f"mt({name}) * cosh(y({name}) - y(all[*]))"

    def _single_legs(self, letter: str) -> None:
        kind = self._cuttable(self._kinds[letter])
        if not self._most(kind):
            return
        if self._is_set(f"pt{letter}", f"pt{letter}max"):
            self._bound(f"pt({self._name(kind)})", f"pt{letter}", f"pt{letter}max")
        if self._is_set(f"eta{letter}min", f"eta{letter}"):
            self._bound(f"abs({self._rapidity(kind, self._name(kind))})", f"eta{letter}min", f"eta{letter}")
        if self._is_set(f"e{letter}", f"e{letter}max"):
            self._bound(self._energy(self._name(kind)), f"e{letter}", f"e{letter}max")

    def _distances(self, pair: str) -> None:
        kinds = [self._cuttable(self._kinds[letter]) for letter in pair]
        if self._is_set(f"dr{pair}", f"dr{pair}max") and self._has_pair(*kinds):
            legs = ",".join(map(self._name, kinds))
            distance = f"dR({legs})" if self._is_massless(*kinds) else f"sqrt(dy({legs})^2 + dphi({legs})^2)"
            self._bound(distance, f"dr{pair}", f"dr{pair}max")

    def _lepton_pairs(self) -> Iterator[tuple[Kind, Kind]]:
        """Of one flavour and opposite charges."""
        for code in _LEPTONS:
            plus, minus = (Kind(each.name, frozenset([each.name])) for each in (BY_PDG[-code], BY_PDG[code]))
            yield plus, minus

    def _masses(self) -> None:
        pairs = [(f"mm{letter * 2}", (self._kinds[letter],) * 2) for letter in "jba"]
        for key, pair in (*pairs, *(("mmll", each) for each in self._lepton_pairs())):
            kinds = list(map(self._cuttable, pair))
            if not (self._is_set(key, f"{key}max") and self._has_pair(*kinds)):
                continue
            mass = f"m({','.join(map(self._name, kinds))})"
            low, high = self._number(key), self._number(f"{key}max")
            if 0 <= high < low:  # bounds that are the wrong way round leave a window out
                self._add(f"{mass} < {values.plain(high)} or {mass} > {values.plain(low)}", key)
            else:
                self._bound(mass, key, f"{key}max")

    def _by_code(self, key: str) -> dict[int, float]:
        with self._card.at(key):
            table = {values.integer(code): values.number(x) for code, x in self._card.mapping(key).items()}
            for code in table:
                if code <= 0 or code in _OF_OTHER_CUTS:
                    raise InputError(
                        f"{quoted(code)} cannot stand here; it takes the positive codes of other particles "
                        "than light quarks, b, gluons, photons and charged leptons"
                    )
        return {code: value for code, value in table.items() if code in BY_PDG}

    def _undecayed(self, kind: Kind, key: str) -> Kind:
        """MadEvent cuts on final legs alone, while a name also stands for the resonances of a chain."""
        if both := kind.particles & self._present & set(self._survey.resonances):
            raise self._card.refusal(key, f"a cut cannot tell the {min(both)} that decays from the other")
        return kind

    def _other_particles(self) -> None:
        for quantity in ("pt", "e", "eta"):
            least, most = (self._by_code(f"{quantity}_{end}_pdg") for end in ("min", "max"))
            for code in dict.fromkeys([*least, *most]):
                key = f"{quantity}_{'min' if code in least else 'max'}_pdg"
                kind = self._cuttable(Kind(f"pdg{code}", _with_antiparticles(code)))
                if self._most(kind):
                    name = self._name(self._undecayed(kind, key))
                    texts = {"pt": f"pt({name})", "e": self._energy(name), "eta": f"abs(y({name}))"}
                    self._add(_window(texts[quantity], least.get(code, 0), most.get(code, -1)), key)
        for code, mass in self._by_code("mxx_min_pdg").items():
            with self._card.at("mxx_only_part_antipart"):
                choices = self._card.mapping("mxx_only_part_antipart")
                only_opposite = values.truth(choices.get(str(code), choices.get("default", "False")))
            kinds = [Kind(f"pdg{code}", _with_antiparticles(code))] * 2
            if only_opposite:  # to MadEvent, no particle is its own antiparticle
                kinds = [Kind("", frozenset([BY_PDG[x].name] if x in BY_PDG else [])) for x in (code, -code)]
            kinds = list(map(self._cuttable, kinds))
            if self._has_pair(*kinds):
                names = (self._name(self._undecayed(kind, "mxx_min_pdg")) for kind in kinds)
                self._add(_window(f"m({','.join(names)})", mass, -1), "mxx_min_pdg")
        masses = {name: PARTICLES[name].mass for name in self._present}
        heavy = frozenset(
            name for name, key in masses.items() if key and getattr(self._model, key) > _HEAVY_GEV
        )
        if heavy and self._number("ptheavy") > 0:
            name = self._name(self._undecayed(Kind("heavy", heavy), "ptheavy"))
            self._add(_window(f"max(pt({name}))", self._number("ptheavy"), -1), "ptheavy")

    def _sums_of_leptons(self) -> None:
        leptons = self._kinds["l"]
        if self._most(_NEUTRINO):
            self._bound("pt(missing)", "misset", "missetmax")
        if self._is_set("ptllmin", "ptllmax"):
            for kinds in (*self._lepton_pairs(), (leptons, _NEUTRINO), (_NEUTRINO, _NEUTRINO)):
                if self._has_pair(*kinds):
                    self._bound(f"pt({','.join(map(self._name, kinds))})", "ptllmin", "ptllmax")
        both = Kind("lepton_or_neutrino", leptons.particles | _NEUTRINO.particles)
        if self._number("mmnl") > 0 and self._least(both) < 2:
            raise self._card.refusal("mmnl", "some subprocess has no two leptons; set it to 0")
        if self._is_set("mmnl", "mmnlmax") and self._most(both) > 1:
            self._bound(f"m({self._name(both)}[*])", "mmnl", "mmnlmax")

    def _require(self, kind: Kind, count: int, key: str) -> None:
        """A lower bound on a leg that an event lacks rejects that event."""
        if self._number(key) <= 0 or self._least(kind) >= count:
            return
        if self._most(kind) < count:
            raise self._card.refusal(key, "no subprocess has such a leg, so no event would pass; set it to 0")
        self._add(f"count(pt({self._name(kind)}) > 0) >= {count}", key)

    def _hardest(self) -> None:
        for letter, kind in self._kinds.items():
            self._require(kind, 1, f"xpt{letter}")
            if (least := self._number(f"xpt{letter}")) > 0:
                self._add(_window(f"pt({self._name(kind)}[1])", least, -1), f"xpt{letter}")
        for letter in "jl":
            kind = self._kinds[letter]
            keys = {rank: (f"pt{letter}{rank}min", f"pt{letter}{rank}max") for rank in RANKS}
            for rank, (low, _) in keys.items():
                self._require(kind, rank, low)
            keys = {rank: each for rank, each in keys.items() if rank <= self._most(kind)}
            chosen = {rank: each for rank, each in keys.items() if self._is_set(*each)}
            if chosen and letter == "j" and self._card.integer("cutuse"):  # one jet within its bounds will do
                quantities = {rank: f"pt({self._name(kind)}[{rank}])" for rank in keys}
                windows = (
                    _window(quantities[rank], *map(self._number, each)) or f"{quantities[rank]} > 0"
                    for rank, each in keys.items()
                )
                self._add(" or ".join(windows), "cutuse")
                continue
            for rank, each in chosen.items():
                self._bound(f"pt({self._name(kind)}[{rank}])", *each)

    def _sums_of_jets(self) -> None:
        jets = self._kinds["j"]
        partons = Kind("parton", jets.particles | self._kinds["b"].particles)
        for kind, start in ((jets, "htj"), (partons, "iht")):
            self._require(kind, 1, f"{start}min")
            if self._most(kind) and self._is_set(f"{start}min", f"{start}max"):
                self._bound(f"sum(pt({self._name(kind)}))", f"{start}min", f"{start}max")
        for count in RANKS[1:]:
            if self._most(jets) >= count and self._is_set(f"ht{count}min", f"ht{count}max"):
                total = " + ".join(f"pt({self._name(jets)}[{rank}])" for rank in RANKS[:count])
                self._bound(total, f"ht{count}min", f"ht{count}max")

    def _unless_fewer(self, kind: Kind, count: int) -> str:
        """What ends a cut that spares the events with fewer such legs."""
        return f" or count(pt({self._name(kind)}) > 0) < {count}" if self._least(kind) < count else ""

    def _tagging_jets(self) -> None:
        """Either of the two cuts also puts the two hardest jets on opposite sides."""
        jets = self._kinds["j"]
        gap, least = self._number("deltaeta"), self._number("xetamin")
        if max(gap, least) <= 0 or self._most(jets) < 2:
            return
        first, second = (f"{self._name(jets)}[{rank}]" for rank in (1, 2))
        one, other = (self._rapidity(jets, name) for name in (first, second))
        self._add(f"{one} * {other} < 0", "deltaeta" if gap > 0 else "xetamin")
        self._add(_window(f"d{self._rapidity(jets, f'{first},{second}')}", gap, -1), "deltaeta")
        if least > 0:
            nearest = _window(f"min(abs({one}), abs({other}))", least, -1)
            self._add(nearest + self._unless_fewer(jets, 2), "xetamin")

    def _isolation(self) -> None:
        """Frixione's: within each cone up to R0 around a photon, the sum of pt stays under a bound."""
        photons = self._kinds["a"]
        if self._number("ptgmin") <= 0 or not self._most(photons):
            return
        self._add(_window("pt(A)", self._number("ptgmin"), -1), "ptgmin")
        kinds = [self._kinds["j"]]
        if self._card.truth("isoem"):
            others = photons.particles if self._most(photons) > 1 else frozenset()
            kinds.append(Kind("em", self._kinds["l"].particles | others))
        for kind in kinds:
            if not self._has_pair(photons, kind):
                continue
            name = self._name(kind)
            self._add(self._smooth_cone([name]), "ptgmin")
            ranked = [f"{name}[{rank + 1}]" for rank in range(self._most(kind))]
            for size in range(2, len(ranked) + 1 - len(kind.particles & photons.particles)):
                for legs in itertools.combinations(ranked, size):
                    fewer = self._unless_fewer(kind, ranked.index(legs[-1]) + 1)
                    self._add(self._smooth_cone(legs) + fewer, "ptgmin")

    def _smooth_cone(self, legs: Collection[str]) -> str:
        """For the narrowest cone that holds these legs."""
        radius, power, share = (values.plain(abs(self._number(key))) for key in ("r0gamma", "xn", "epsgamma"))
        distances = ", ".join(f"dR(A,{leg})" for leg in legs)
        cone = f"max({distances})" if len(legs) > 1 else distances
        bound = f"{share} * pt(A) * ((1 - cos({cone})) / (1 - cos({radius})))^{power}"
        return f"{cone} > {radius} or {' + '.join(f'pt({leg})' for leg in legs)} < {bound}"

    def _poles(self) -> None:
        """MadEvent never finds such a pole, though its integral is infinite."""
        kinds = (*self._kinds.values(), _NEUTRINO)
        masses: dict[tuple[int, ...], float] = {}
        for fermion, products in self._survey.poles:
            places = (at for name in products for at, kind in enumerate(kinds) if name in kind.particles)
            triple = tuple(sorted(places))
            masses[triple] = max(masses.get(triple, 0), float(getattr(self._model, str(fermion.mass))))
        cuts = [
            f"m({','.join(self._name(kinds[at]) for at in triple)}) > {_ABOVE_POLE * mass:.2g}"
            for triple, mass in sorted(masses.items())
        ]
        self.texts |= dict.fromkeys(cuts, "")
        if cuts:
            fermions = " or ".join(sorted({each.fermion.name for each in self._survey.poles}))
            self.notes.append(
                f"a {fermions} has no width, and could decay into three of the legs; MadEvent misses that "
                f"pole, and here it is cut out with {' and '.join(cuts)}"
            )

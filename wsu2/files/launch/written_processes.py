"""The processes of a card as texts that mean to wsu2 what they mean to MadGraph, with the names they use."""

import itertools
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import TypeAlias

from wsu2.errors import InputError, located, quoted
from wsu2.files.cards.script import Line
from wsu2.theory.diagrams.orders import LEAST_WEIGHTED, split_orders
from wsu2.theory.model import Model
from wsu2.theory.multiparticles import multiparticles
from wsu2.theory.particles import PARTICLES, particle_name

Names: TypeAlias = dict[str, tuple[str, ...]]

_BOTTOM = ("b", "b~")
_PARTONS = ("p", "j")
_EVERYTHING = "all"
_FERMIONS = tuple(name for name, each in PARTICLES.items() if each.is_fermion and not each.members)
# The only open decays of these bosons into two legs are those into fermions.
_INTO_ANY_PAIR = re.compile(r"(?i)(?<=[,(])\s*(?:w[+-]|z|h)\s*>\s*all\s+all\s*(?=[,)@]|$)")
_LEFT_HANDED_BOSON = re.compile(r"(?i)\b(?:w[+-]?|z){l}")
_FLAG = re.compile(r"\s--(?:optimize|no_warning=\w+|diagram_filter=false)\b", re.IGNORECASE)
_WORD = re.compile(r"(?<![\w+~^=<-])([0-9]?)([A-Za-z][\w+~-]*+)(?!\s*+(?:=|<=|\^))")
# The text up to the outgoing legs, those legs, and the filters, orders and number. It has no decay.
_PLAIN = re.compile(r"([^,]*?>)((?:\s*+[\w+~{}-]++(?!\s*+[<=>^]))++)\s*+((?:[/$@]|\w+\s*[<=^])[^,]*|)")
_PART = re.compile("[^,()@]+")  # the production or a decay


def stock_names(model: Model) -> Names:
    """What the names for several particles stand for where nothing is defined."""
    rows = (*PARTICLES.values(), *multiparticles(model))
    return {each.name: each.members for each in rows if each.members}


class WrittenProcesses:
    """`lines` hold the texts. `names` has what each name stands for in all of them."""

    def __init__(self, steps: Sequence[Line], given: Names, *, has_massless_b: bool) -> None:
        """The `given` names are those of options, which override the card's."""
        self._given = given
        self._has_massless_b = has_massless_b
        self._current: Names = {name: each.members for name, each in PARTICLES.items() if each.members}
        self._current[_EVERYTHING] = _FERMIONS
        del self._current["p~"]  # it is no name of MadGraph's, and follows p
        self._used: Names = {}
        self.lines: list[Line] = []
        self.parts: set[Line] = set()  # of a process that takes several texts; some may have no diagram
        self.notes: list[str] = []
        self._choose_flavors()
        for line in steps:
            with located(line.place):
                self._take(line)
        usable = {name: members for name, members in self._current.items() if _is_free(name)}
        self.names = usable | self._used | given

    def _take(self, line: Line) -> None:
        command = line.words[0].lower()
        if command == "define":
            self._define(
                line.text.replace("=", " ").replace("/", " / ").replace("|", " ").lower().split()[1:]
            )
            return
        if command != "add":
            self.notes += [
                f"{each.place} is not used, since line {line.number} starts anew" for each in self.lines
            ]
            self.lines = []
            self._used = {}
        if command == "import":
            self._choose_flavors()
            return
        text = _FLAG.sub("", " ".join(["", *line.words[2 if command == "add" else 1 :]])).strip()
        if not text:
            raise InputError("the process is missing")
        if _LEFT_HANDED_BOSON.search(text):
            self.notes.append(f"{line.place}: as in MadGraph, {{L}} is left-handed; {{0}} is longitudinal")
        text = re.sub("(?i){l}", "{-}", text)
        others = [name.lower() for _, name in _WORD.findall(_INTO_ANY_PAIR.sub("", text))]
        if _EVERYTHING in others and self._current[_EVERYTHING] is _FERMIONS:
            raise InputError("'all' is read only in a decay such as ', z > all all'; name the particles")
        text = _WORD.sub(lambda word: word[1] + self._name_for(word[2]), text)
        texts = self._by_helicities(text)
        lines = [line._replace(text=_PART.sub(lambda part: self._with_orders(part[0]), x)) for x in texts]
        self.lines += lines
        self.parts.update(lines if len(lines) > 1 else ())

    def _by_helicities(self, text: str) -> list[str]:
        """A leg has the same helicities in all subprocesses, so a name for Z and A takes two processes."""
        plain = _PLAIN.fullmatch(text)
        if not plain:
            return [text]
        before, outgoing, after = plain.groups()
        choices = [
            itertools.combinations_with_replacement(self._alike_names(word), count)
            for word, count in Counter(outgoing.lower().split()).items()
        ]
        finals = [" ".join(itertools.chain(*each)) for each in itertools.product(*choices)]
        return [f"{before} {final} {after}".rstrip() for final in finals] if len(finals) > 1 else [text]

    def _alike_names(self, word: str) -> list[str]:
        by_helicities = defaultdict(list)
        for member in (self._used | self._given).get(word, ()):
            by_helicities[PARTICLES[member].helicities].append(member)
        if len(by_helicities) < 2:
            return [word]
        return [self._unused_name(word, tuple(members), []) for members in by_helicities.values()]

    def _choose_flavors(self) -> None:
        """With a model, MadGraph puts a massless b into p and j, and takes a massive one out."""
        for name in _PARTONS:
            light = tuple(each for each in self._current[name] if each not in _BOTTOM)
            self._current[name] = (*light, *_BOTTOM) if self._has_massless_b else light

    def _define(self, words: list[str]) -> None:
        if len(words) < 2:
            raise InputError("a definition is written as 'define lep = e+ e- mu+ mu-'")
        name, *legs = words
        particle = PARTICLES.get(particle_name(name))
        if particle and particle.pdg and particle.name.lower() == name:
            raise InputError(f"{quoted(name)} is a particle; take another name")
        cut = legs.index("/") if "/" in legs else len(legs)
        left_out = set(self._members(legs[cut + 1 :]))
        members = tuple(dict.fromkeys(each for each in self._members(legs[:cut]) if each not in left_out))
        if not members:
            raise InputError(f"{quoted(name)} would hold no particle")
        self._current[name] = members

    def _members(self, words: Iterable[str]) -> Iterable[str]:
        known = self._current | self._given
        for word in words:
            particle = PARTICLES.get(particle_name(word))
            if word not in known and not (particle and particle.pdg):
                raise InputError(f"{quoted(word)} is no particle of the Standard Model, and is not defined")
            yield from known.get(word) or [particle_name(word)]

    def _name_for(self, word: str) -> str:
        """A run has one meaning for each name, and some names are taken. Such a name is changed."""
        name = word.lower()
        if name in self._given or name not in self._current:
            return word
        return self._unused_name(name, self._current[name], [name] if _is_free(name) else [])

    def _unused_name(self, name: str, members: tuple[str, ...], wishes: list[str]) -> str:
        """One of the `wishes`, or else the name with a number, that no other particles have."""
        stem = re.sub(r"\W", "", name)[:20]
        others = (f"{stem}_{number}" for number in itertools.count(1))
        for each in itertools.chain(wishes, others):
            is_unknown = each == name or each not in self._current
            if is_unknown and set(self._used.setdefault(each, members)) == set(members):
                break
        return each

    def _with_orders(self, part: str) -> str:
        """Without orders wsu2 would leave out the gluon between two lines of quarks, which MadGraph takes."""
        legs, orders = split_orders(part)
        known = self._used | self._given
        colored = 0
        for count, word in _WORD.findall(re.split(r"[/$\[]", legs)[0]):
            members = known.get(word.lower()) or [particle_name(word)]
            if any(each in PARTICLES and PARTICLES[each].colors > 1 for each in members):
                colored += int(count or 1)
        colored += sum(
            1 <= abs(int(word)) <= 6 or word == "21" for word in re.findall(r"(?<!\S)-?\d+(?!\S)", legs)
        )
        if orders or colored < 3:
            return part
        return f"{part.rstrip()} {LEAST_WEIGHTED}{part[len(part.rstrip()) :]}"


def _is_free(name: str) -> bool:
    if name == _EVERYTHING:  # to a cut it is every leg
        return False
    try:
        multiparticles(None, {name: "u d"})
    except InputError:
        return False
    return True


def definitions(names: Mapping[str, Sequence[str]], model: Model) -> list[str]:
    """As texts for `define`, of those that differ from the stock ones."""
    stock = stock_names(model)
    return [
        f"{name} = {' '.join(own)}" for name, own in names.items() if set(own) != set(stock.get(name, ()))
    ]

"""The terms of |M|^2 as a polynomial in some kappas and coefficients of operators.

A diagram is a number times a *monomial*: the kappas of its vertices, and at most one coefficient. So the
diagrams of a process fix which products of two monomials |M|^2 has. Each such product is a *term*.
"""

import itertools
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property, lru_cache
from typing import NamedTuple, TypeAlias

from wsu2 import limits
from wsu2.errors import InputError
from wsu2.theory.chains.chain import Chain
from wsu2.theory.diagrams.trees import Diagrams
from wsu2.theory.model import Model, automatic_widths, inputs_of, model_from
from wsu2.theory.operators import OPERATORS
from wsu2.theory.parameters import SELF_COUPLINGS, SWITCH
from wsu2.theory.particles import Particle
from wsu2.theory.reaction import Reaction
from wsu2.theory.setup import Setup
from wsu2.theory.subsets import legs_of, mask_of
from wsu2.theory.tables.rows import NO_ORDERS, Orders
from wsu2.theory.vertices import Interactions, Names, meeting_particles, operator_vertices

Monomial: TypeAlias = tuple[str, ...]  # sorted keys, each as often as its power
Product: TypeAlias = tuple[Monomial, Monomial]  # of a diagram, and of the one that it interferes with
Stages: TypeAlias = Sequence[Sequence[Reaction]]  # a production and each decay, with the channels of each


def _times(*factors: Monomial) -> Monomial:
    return tuple(sorted(itertools.chain(*factors)))


def with_couplings(model: Model, values: Mapping[str, float]) -> Model:
    """All else stays as it is: widths that are auto, and the other self-coupling of the Higgs."""
    inputs = inputs_of(model)
    if not values.keys().isdisjoint(SELF_COUPLINGS):
        inputs.pop(SWITCH, None)
        inputs |= {key: getattr(model, key) for key in SELF_COUPLINGS}
    return model_from(inputs | dict(values))


@dataclass(frozen=True)
class Expansion:
    """Operators alone have all their terms in any process. With a kappa, only `products` give terms."""

    keys: tuple[str, ...] = ()
    products: frozenset[Product] = frozenset()

    def __bool__(self) -> bool:
        return bool(self.keys)

    @property
    def operators(self) -> tuple[str, ...]:
        return tuple(key for key in self.keys if key in OPERATORS)

    @property
    def kappas(self) -> tuple[str, ...]:
        return tuple(key for key in self.keys if key not in OPERATORS)

    @cached_property
    def _sources(self) -> dict[Monomial, set[Product]]:
        """The products in each term. The term 1 is always there, if only as a zero."""
        products: Iterable[Product] = self.products
        if not self.kappas:
            products = itertools.combinations_with_replacement([(), *((key,) for key in self.keys)], 2)
        found: dict[Monomial, set[Product]] = {(): set()}
        for product in products:
            found.setdefault(tuple(sorted(_times(*product), key=self.keys.index)), set()).add(product)
        by_degree = sorted(found, key=lambda term: (len(term), [self.keys.index(key) for key in term]))
        return {term: found[term] for term in by_degree} if self.keys else {}

    @property
    def monomials(self) -> list[Monomial]:
        """Of the terms, with their factors in the order of the keys."""
        return list(self._sources)

    @property
    def terms(self) -> tuple[str, ...]:
        """Their ids, such as 1, fT0 and kappa_V*kappa_V*fT0."""
        return tuple("*".join(term) or "1" for term in self._sources)

    @property
    def is_square(self) -> list[bool]:
        """For each term, whether it is free of interferences, which may cancel or be negative."""
        return [bool(each) and all(a == b for a, b in each) for each in self._sources.values()]

    def has_diagrams(self, term: Monomial) -> bool:
        return bool(self._sources[term])

    def parts_of(self, term: Monomial) -> tuple[Monomial, Monomial]:
        """Its kappas, and its operators."""
        return tuple(key for key in term if key not in OPERATORS), tuple(
            key for key in term if key in OPERATORS
        )

    @property
    def kappa_monomials(self) -> list[Monomial]:
        """The products of kappas in the terms, each once."""
        found = (self.parts_of(term)[0] for term in self.monomials if self.has_diagrams(term))
        return list(dict.fromkeys(found)) if self.kappas else []

    def notes(self, model: Model) -> Iterator[str]:
        if self.keys and (automatic := automatic_widths(model)):
            widths = ", ".join(automatic)
            yield f"the terms of the expansion keep the central model's {widths}; --vary follows it"
        if unused := [key for key in self.keys if not any(key in term for term in self.monomials)]:
            yield f"no diagram has {' or '.join(unused)} in this model, so no term of the expansion does"

    def vanishing_with(self, squares: Iterable[int]) -> list[int]:
        """The terms, by their places, that are zero if these squares are."""
        sources = list(self._sources.values())
        absent = {a for place in squares for a, _ in sources[place]}
        return [at for at, each in enumerate(sources) if all(absent.intersection(pair) for pair in each)]

    def turned_on(self, model: Model) -> Model:
        """A model that has the lines of every term."""
        return with_couplings(model, dict.fromkeys(self.keys, 1.0))

    def including(self, model: Model, subprocesses: Iterable[Stages]) -> "Expansion":
        """With the terms that these have too."""
        if not self.kappas:
            return self
        model = self.turned_on(model)
        products = set(self.products)
        for stages in subprocesses:
            products |= _products_of_stages(model, stages, self.keys)
        wider = replace(self, products=frozenset(products))
        count = len(wider.kappa_monomials)
        if count > limits.KAPPA_TERMS:
            raise InputError(
                f"an expansion can have at most {limits.KAPPA_TERMS} products of kappas, and this process "
                f"has {count}; expand in fewer of them"
            )
        return wider


NO_EXPANSION = Expansion()


def stages_of(reaction: Reaction) -> Stages:
    """Of a reaction with definite legs."""
    if not isinstance(reaction, Chain):
        return [[reaction]]
    decays = (stage for decay in reaction.decay_of.values() for stage in stages_of(decay))
    return [[reaction.production], *decays]


def _products_of_stages(model: Model, stages: Stages, keys: tuple[str, ...]) -> set[Product]:
    found: set[Product] = {((), ())}
    for channels in stages:
        own = {each for one in channels for each in _products(Setup(one, model, "helas").diagrams, keys)}
        joined = ((_times(a, c), _times(b, d)) for a, b in found for c, d in own)
        found = {pair for pair in joined if all(sum(key in OPERATORS for key in each) < 2 for each in pair)}
    return found


class _Tree(NamedTuple):
    """What tells trees apart here."""

    orders: Orders = NO_ORDERS
    monomial: Monomial = ()


def _joined(first: Iterable[_Tree], second: Iterable[_Tree]) -> set[_Tree]:
    pairs = itertools.product(first, second)
    return {
        _Tree(a.orders.plus(b.orders), _times(a.monomial, b.monomial))
        for a, b in pairs
        if a.orders.NP + b.orders.NP <= 1
    }


def _kappa_of(particles: Sequence[Particle]) -> str | None:
    """The factor on a vertex of the unitary gauge."""
    others = [each for each in particles if each.name != "H"]
    higgses = len(particles) - len(others)
    if not higgses:
        return None
    if not others:
        return "kappa_3" if higgses == 3 else "kappa_4"
    if others[0].is_vector:
        return "kappa_V" if higgses == 1 else "kappa_2V"
    return others[0].kappa


def _vertices(interactions: Interactions, keys: tuple[str, ...]) -> Iterator[tuple[Names, _Tree]]:
    theory = interactions.theory
    for names, orders in meeting_particles(interactions._replace(operators=())):
        kappa = _kappa_of([theory.particles[name] for name in names])
        yield names, _Tree(orders, (kappa,) if kappa in keys else ())
    for key in interactions.operators:
        for names in operator_vertices(theory.operators[key]):
            yield names, _Tree(Orders(QED=len(names) - 2, NP=1), (key,) if key in keys else ())


@lru_cache(maxsize=16)
def _arrivals(
    interactions: Interactions, keys: tuple[str, ...]
) -> tuple[dict[Names, set[_Tree]], set[Names]]:
    """The vertices by their particles, and all parts of those."""
    vertices = defaultdict(set)
    for names, tree in _vertices(interactions, keys):
        vertices[names].add(tree)
    parts = {
        part for each in vertices for size in range(len(each)) for part in itertools.combinations(each, size)
    }
    return dict(vertices), parts


@lru_cache(maxsize=4096)
def _products(diagrams: Diagrams, keys: tuple[str, ...]) -> frozenset[Product]:
    """Trees grow along the lines that the diagrams have, from all other legs towards the first."""
    particles = diagrams.interactions.theory.particles
    vertices, parts = _arrivals(diagrams.interactions, keys)
    lines: dict[int, dict[str, set[_Tree]]] = {}

    @cache
    def bundles(mask: int) -> dict[Names, set[_Tree]]:
        """Two or more lines that hold these legs, and can meet at one vertex."""
        found: dict[Names, set[_Tree]] = defaultdict(set)
        lowest = mask & -mask
        for own in [each for each in lines if each & lowest and each | mask == mask and each != mask]:
            rest = mask - own
            further = {(name,): trees for name, trees in lines.get(rest, {}).items()} | bundles(rest)
            for (name, trees), (names, others) in itertools.product(lines[own].items(), further.items()):
                if (bundle := tuple(sorted((name, *names)))) in parts:
                    found[bundle] |= _joined(trees, others)
        return found

    everything = mask_of(range(1, len(diagrams.names)))
    for mask in range(2, everything + 1, 2):
        for name in diagrams.lines(legs_of(mask)):
            trees = lines.setdefault(mask, {})[name] = {_Tree()} if mask.bit_count() == 1 else set()
            for bundle, own in bundles(mask).items():
                trees |= _joined(own, vertices.get(tuple(sorted((*bundle, particles[name].anti.name))), ()))

    def as_selected(tree: _Tree) -> Orders:
        return tree.orders if diagrams.selects_insertions else tree.orders._replace(NP=0)

    whole = set().union(*lines.get(everything, {}).values())
    pairs = itertools.product(whole, repeat=2)
    return frozenset(
        (a.monomial, b.monomial) for a, b in pairs if (as_selected(a), as_selected(b)) in diagrams.products
    )

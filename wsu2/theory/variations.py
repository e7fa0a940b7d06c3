"""The models and the terms that a run is asked for beside its central model.

With the coefficients c of some operators, |M|^2 = T[1] + sum c_i T[i] + sum over i <= j of c_i c_j T[i*j].
The T are the terms of its expansion. `expansion.py` finds those of kappas.
"""

import itertools
import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from wsu2 import limits
from wsu2.errors import InputError, advice, located, quoted
from wsu2.numerics.numerals import ascii_minus
from wsu2.theory.coefficients import refuse_absent_operator
from wsu2.theory.expansion import Expansion
from wsu2.theory.madgraph import in_place_of
from wsu2.theory.model import Model, changed
from wsu2.theory.operators import OPERATORS
from wsu2.theory.parameters import ALIASES, AUTO, PARAMETERS, SWITCH, exact
from wsu2.theory.particles import PARTICLES

_MASSES = tuple(dict.fromkeys(each.mass for each in PARTICLES.values() if each.mass))
_KAPPAS = [key for key in PARAMETERS if key.startswith("kappa_")]
_NO_NUMBERS = {
    "name": "the model's name cannot be varied, since it sets the masses",
    "widths": "the scheme of widths is the same for all models of a run; give --widths",
    **dict.fromkeys(
        (key for key in PARAMETERS if key.startswith("ckm_")),
        "the mixing cannot be varied, since it decides which subprocesses there are; make a run for each",
    ),
    SWITCH: f"{SWITCH} cannot be varied; vary kappa_3 and kappa_4",
}
_EXAMPLE = "'fT0=1', 'kappa_2V=0,0.5,2' or 'kappa_V=0.9 kappa_2V=0.81'"
_NAME = re.compile(r"[A-Za-z0-9][\w.,+*=/()-]{0,99}", re.ASCII)
CENTRAL = "central"  # the name of the central model in plots
BEAM_KEYS = ("mu_r", "mu_f", "pdf")  # factors on the two scales, and a member of the parton densities

Reader: TypeAlias = Callable[[object], list[float]]  # of one value, which may stand for several


@dataclass(frozen=True, eq=False)
class Variation:
    """A model that differs from the central one by `changes`, each under its key."""

    changes: dict[str, float]
    model: Model
    name: str = ""

    @property
    def id(self) -> str:
        """Its name in reports and in event files, which by default is as 'kappa_V=0.9 kappa_2V=0.81'."""
        return self.name or changes_id(self.changes)


def changes_id(changes: Mapping[str, float]) -> str:
    return " ".join(f"{key}={repr(value).removesuffix('.0')}" for key, value in changes.items())


def _spelling(word: object) -> str:
    return re.sub("[_-]", "", str(word).strip().lower())


_KEYS = {_spelling(key): key for key in PARAMETERS} | {_spelling(word): key for word, key in ALIASES.items()}


def _listed(given: object) -> list[Any]:
    if given is None:
        return []
    if isinstance(given, str | Mapping) or not isinstance(given, Iterable):
        return [given]
    if isinstance(given, np.ndarray):
        return list(given.ravel().tolist())
    return list(itertools.islice(given, limits.VARIATIONS + 1))


def _coupling_key(word: object) -> str:
    key = _KEYS.get(_spelling(word))
    if key is None:
        refuse_absent_operator(word)
        choices = [key for key in PARAMETERS if key not in (*_MASSES, *_NO_NUMBERS)]
        mend = in_place_of(word) or advice(word, choices)
        raise InputError(f"{quoted(word)} is no coupling that wsu2 has; {mend}")
    if key in _MASSES:
        raise InputError(
            f"{key} is a mass, which cannot be varied, since all models share the same points; "
            "make a run for each mass"
        )
    if key in _NO_NUMBERS:
        raise InputError(_NO_NUMBERS[key])
    return key


def _pairs_in(text: str) -> list[tuple[object, object]]:
    """Each key with the list of its values. Spaces, commas or semicolons may stand between the keys."""
    before, *parts = re.split(r"(?<![\w.+-])([A-Za-z][\w-]*+)\s*+=", ascii_minus(text))
    if before.strip() or not parts:
        raise InputError(f"a variation is written as in {_EXAMPLE}")
    pairs: list[tuple[object, object]] = []
    for word, values in zip(parts[::2], parts[1::2], strict=True):
        pairs.append((word, [value.strip() for value in values.strip().rstrip(",;").split(",")]))
    return pairs


def _named(entry: object) -> tuple[str, object]:
    """The name, if there is one, and the changes of 'NAME: fT0=1' or {"NAME": {"fT0": 1}}."""
    if isinstance(entry, str) and ":" in entry:
        name, _, changes = entry.partition(":")
    elif isinstance(entry, Mapping) and any(isinstance(each, Mapping) for each in entry.values()):
        if len(entry) > 1:
            raise InputError("a named variation is a mapping of its own, as in [{'strong': {'fT0': 1}}, ...]")
        ((name, changes),) = entry.items()
    else:
        return "", entry
    if not isinstance(name, str) or not _NAME.fullmatch(name.strip()):
        raise InputError(
            f"{quoted(name)} is no name; start with a letter or a digit, and go on with those or with "
            "_ . , + - * = / ( ), with no space, as in 'strong: fT0=1'"
        )
    if name.strip() == CENTRAL:
        raise InputError(f"'{CENTRAL}' is the name of the central model; choose another")
    return name.strip(), changes


def _beam_key(word: object, readers: Mapping[str, Reader] | None) -> str | None:
    key = next((key for key in BEAM_KEYS if _spelling(key) == _spelling(word)), None)
    if key and not readers:
        raise InputError(f"{key} belongs to the beams, so only a cross section or new events can vary it")
    return key


def _grid(entry: object, readers: Mapping[str, Reader] | None) -> dict[str, list[Any]]:
    if not isinstance(entry, str | Mapping) or not entry:
        raise InputError(f"a variation is a mapping such as {{'fT0': 1}}, or a text such as {_EXAMPLE}")
    grid: dict[str, list[Any]] = {}
    for word, values in _pairs_in(entry) if isinstance(entry, str) else entry.items():
        key = _beam_key(word, readers) or _coupling_key(word)
        if key in grid:
            raise InputError(f"{key} is given twice; list its values with commas, as in {key}=1,2")
        if readers and key in readers:
            grid[key] = [number for value in _listed(values) for number in readers[key](value)]
        else:
            grid[key] = [PARAMETERS[key].read(key, value) for value in _listed(values)]
        if not grid[key]:
            raise InputError(f"{key} has no value")
    return grid


def _varied(central: Model, changes: Mapping[str, Any], name: str) -> Variation:
    of_model = {key: value for key, value in changes.items() if key not in BEAM_KEYS}
    model = changed(central, of_model) if of_model else central
    for key in _MASSES:
        if exact(getattr(model, key)) != exact(getattr(central, key)):
            raise InputError(f"this changes the mass {key}, which cannot be varied; vary g alone")
    for key in changes:
        if key.startswith("width_") and not (getattr(model, key) and getattr(central, key)):
            raise InputError(f"{key} cannot be varied to or from 0, where its line has a pole")
    numbers = {key: getattr(model, key) if value == AUTO else value for key, value in changes.items()}
    return Variation({key: float(value) for key, value in numbers.items()}, model, name)


def parse_variations(
    central: Model, vary: object, readers: Mapping[str, Reader] | None = None
) -> tuple[Variation, ...]:
    """From texts or mappings. Lists of values give a model for each of their combinations.

    `readers` are for the keys of the beams, where there are beams.
    """
    variations: dict[str, Variation] = {}
    for entry in _listed(vary):
        with located(f"the variation {quoted(entry)}" if isinstance(entry, str) else "vary"):
            name, changes = _named(entry)
            grid = _grid(changes, readers)
            if name and any(len(values) > 1 for values in grid.values()):
                raise InputError("a name stands for one model, so give each key one value")
            if len(variations) + math.prod(map(len, grid.values())) > limits.VARIATIONS:
                raise InputError(f"a run can have at most {limits.VARIATIONS:,} variations; split it")
            for values in itertools.product(*grid.values()):
                variation = _varied(central, dict(zip(grid, values, strict=True)), name)
                if variation.id in variations:
                    raise InputError(
                        f"{variation.id} is asked for twice, and its id must be unique; drop one"
                    )
                variations[variation.id] = variation
    return tuple(variations.values())


def parse_expansion(central: Model, expand: object) -> Expansion:
    """From a list or a text such as 'fT0,kappa_V'. 'all' is every operator. Kappas have no terms yet."""
    keys: list[str] = []
    for entry in _listed(expand):
        words = re.findall(r"[^\s,;]+", entry) if isinstance(entry, str) else []
        if not words:
            raise InputError(
                f"expand takes operators or kappas, as in fT0,kappa_V, or 'all', not {quoted(entry)}"
            )
        for word in words:
            key = _KEYS.get(_spelling(word))
            if word.lower() == "all":
                keys += OPERATORS
            elif key in OPERATORS or key in _KAPPAS:
                keys.append(key)
            elif key:
                raise InputError(
                    f"{key} is no operator and no kappa, so there is no expansion in it; vary it"
                )
            else:
                refuse_absent_operator(word)
                mend = in_place_of(word) or advice(word, [*OPERATORS, *_KAPPAS])
                raise InputError(f"{quoted(word)} is no operator that wsu2 has, and no kappa; {mend}")
    expansion = Expansion(tuple(dict.fromkeys(keys)))
    if expansion.operators and not central.has_photon:
        raise InputError("operators need hypercharge, which exists only where mZ > mW; use --model sm")
    return expansion


def weight_ids_of(variations: Sequence[Variation], expansion: Expansion) -> list[str]:
    """Those of the variations, and then those of the terms."""
    ids = [each.id for each in variations]
    terms = expansion.terms
    if shared := set(ids).intersection(terms):
        raise InputError(
            f"{quoted(min(shared))} names a term of the expansion; give the variation another name"
        )
    return [*ids, *terms]


def notes_on_ids(ids: Iterable[str]) -> list[str]:
    """For weights that go into an event file."""
    with_space = next((each for each in ids if " " in each), None)
    if with_space is None:
        return []
    return [
        f"HepMC cannot read a weight whose id holds a space, as {quoted(with_space)} does; "
        "give each such weight a name, as in --vary 'NAME: fT0=1 fM0=2'"
    ]

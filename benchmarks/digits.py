"""How well `digits` tells the truth, on seeded values against 90-digit results.

python benchmarks/digits.py [POINTS]
"""

import sys
import warnings
from concurrent.futures import ProcessPoolExecutor
from typing import NamedTuple

import mpmath
import numpy as np
from measure import table

import wsu2
from wsu2.engine.values import SCREENED_AUTO

GROUPS = [["H"], ["W+", "W-"], ["Z", "Z"], ["W+", "W-", "Z"]]
OWN_GROUPS = {"paper": [["W1", "W1"], ["W1", "W2", "W3"]], "sm": [["W+", "W-", "A"], ["W+", "W-", "A", "A"]]}
KINDS = ("all L", "mixed", "suppressed", "summed")
MODELS = ("paper", "paper", "sm", "sm, kappa_3 and kappa_4", "sm, all kappas")


class Value(NamedTuple):
    group: str
    claimed: dict[str, int]  # by precision
    true: dict[str, float]  # the same, and for the screens
    warned: bool  # in plain double


def random_model(random: np.random.Generator, name: str) -> wsu2.Model:
    if name == "paper":
        return wsu2.Model(higgs_self_coupling=bool(random.integers(2)))
    keys = ["kappa_3", "kappa_4"] * ("kappa" in name) + ["kappa_V", "kappa_2V"] * ("all" in name)
    return wsu2.Model.standard(
        **{key: 1 + random.normal() * 10.0 ** -random.choice([0, 0, 3, 6]) for key in keys}
    )


def random_legs(random: np.random.Generator, legs: int, model: wsu2.Model) -> list[str]:
    names: list[str] = []
    groups = GROUPS + OWN_GROUPS[model.name]
    while len(names) != legs or names.count("H") > legs - 2:
        names = (names if len(names) < legs else []) + groups[random.integers(len(groups))]
    random.shuffle(names)
    return [{"W+": "W-", "W-": "W+"}.get(name, name) for name in names[:2]] + names[2:]


def correct_digits(value: object, exact: object) -> float:
    with mpmath.workdps(90):
        error = abs(mpmath.mpmathify(np.ravel(value).tolist()[0]) - exact) / abs(exact) if exact else 1
        return min(16.0, max(0.0, float(-mpmath.log10(error))))


def one_point(seed: int) -> list[Value]:
    """A value for each gauge that the model has."""
    random, kind, name = np.random.default_rng(seed), KINDS[seed % len(KINDS)], MODELS[seed % len(MODELS)]
    legs = int(random.integers(4, 7 if kind == "summed" else 10 if name == "paper" else 8))
    model = random_model(random, name)
    names = random_legs(random, legs, model)
    process = wsu2.Process(" ".join([*names[:2], "->", *names[2:]]), model)
    symbols = {"all L": "L", "mixed": "+-L", "suppressed": "++++++L", "summed": "UTTL"}[kind]
    choices = {"H": "0", "A": symbols.replace("L", "") or "+"}
    helicities = [str(random.choice(list(choices.get(leg, symbols)))) for leg in names]
    sqrts = np.exp(random.uniform(np.log(1.001 * process.reaction.threshold(model)), np.log(1e6)))
    point = process.random_points(sqrts, seed=seed)[0]
    is_ordered = name == "paper" and random.random() < (0.7 if legs > 7 else 0.3)
    orders = [random.permutation(legs) + 1] if is_ordered else None
    best, found = process.estimate(point, helicities, orders=orders, precision=90), []
    exact = np.ravel(best.values)[0] if np.ravel(best.digits)[0] else 0  # some amplitudes vanish
    for gauge in ("feynman", "unitary")["all" in name :]:
        estimates = {
            precision: process.estimate(point, helicities, orders=orders, gauge=gauge, precision=precision)
            for precision in ("double", "double-double")
        }
        true = {precision: correct_digits(each.values, exact) for precision, each in estimates.items()}
        plain = process.squared if set(helicities) & set("TU") else process.amplitude
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            if not is_ordered and exact:
                true["plain"] = correct_digits(plain(point, helicities, gauge=gauge), exact)
                true["npy"] = correct_digits(
                    plain(point, helicities, gauge=gauge, precision=SCREENED_AUTO), exact
                )
        claimed = {precision: int(np.ravel(each.digits)[0]) for precision, each in estimates.items()}
        found.append(Value(f"{name}, {gauge}", claimed, true, bool(caught)))
    return found


def summary(name: str, values: list[Value], precision: str = "double") -> tuple[object, ...]:
    claimed, truth = np.array([(each.claimed[precision], each.true[precision]) for each in values]).T
    excess, known = claimed - truth, truth > 0
    shares = (f"{100 * np.mean(excess > digits):.2f}%" for digits in (0, 1))
    return name, f"{len(values):,}", *shares, f"{np.abs(excess[known]).mean():.2f}", f"{excess.max():.2f}"


if __name__ == "__main__":
    with ProcessPoolExecutor() as pool:
        seeds = range(int(sys.argv[1]) if len(sys.argv) > 1 else 2400)
        values = [value for some in pool.map(one_point, seeds, chunksize=20) for value in some]
    rows = [
        summary(name, [v for v in values if v.group == name]) for name in sorted({v.group for v in values})
    ]
    rows += [summary("all", values), summary("all, in double-double", values, "double-double")]
    table(
        ("values", "number", "claim too many", "over one too many", "mean distance", "largest excess"), rows
    )
    screened = [value for value in values if "plain" in value.true]
    fewest = {
        "plain `double`, where it gave no warning": [v.true["plain"] for v in screened if not v.warned],
        "`auto` into an .npy file": [v.true["npy"] for v in screened],
    }
    table(
        ("screen", "values", "fewest correct digits"),
        ((name, f"{len(d):,}", f"{min(d):.1f}") for name, d in fewest.items()),
    )

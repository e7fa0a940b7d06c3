"""How well `digits` tells the truth, on seeded values against 90-digit results.

python benchmarks/digits.py [POINTS of each family] [bosons] [fermions] [operators] [masses] [gluons]
"""

import sys
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import NamedTuple

import mpmath
import numpy as np
from digit_cases import FAMILIES
from measure import table

from wsu2.engine.job import gauge_for
from wsu2.engine.values import SCREENED_AUTO
from wsu2.rules.gauges import GAUGES
from wsu2.theory.flows import color_flows
from wsu2.theory.widths import width_scheme


class Value(NamedTuple):
    group: str
    claimed: dict[str, int]  # by precision
    true: dict[str, float]  # the same, and for the screens
    warned: bool  # in plain double


def correct_digits(value: object, exact: object) -> float:
    with mpmath.workdps(90):
        error = abs(mpmath.mpmathify(np.ravel(value).tolist()[0]) - exact) / abs(exact) if exact else 1
        return min(16.0, max(0.0, float(-mpmath.log10(error))))


def one_point(family: str, seed: int) -> list[Value]:
    """A value for each gauge that the model has."""
    group, process, point, helicities, orders = FAMILIES[family](seed)
    found = []
    for gauge in dict.fromkeys(gauge_for(process.model, asked) for asked in GAUGES):
        if not found or width_scheme(process.setup) == "resonant":  # where the gauges differ
            best = process.estimate(point, helicities, orders=orders, gauge=gauge, precision=90)
        exact = np.ravel(best.values)[0] if np.ravel(best.digits)[0] else 0  # some amplitudes vanish
        estimates = {
            precision: process.estimate(point, helicities, orders=orders, gauge=gauge, precision=precision)
            for precision in ("double", "double-double", "auto")
        }
        true = {precision: correct_digits(each.values, exact) for precision, each in estimates.items()}
        claimed = {precision: int(np.ravel(each.digits)[0]) for precision, each in estimates.items()}
        if not exact and not np.ravel(estimates["double"].errors)[0]:  # an exact 0 has all its digits
            continue
        is_squared = set(helicities) & set("TU") or len(color_flows(process.setup.diagrams)) > 1
        plain = process.squared if is_squared else process.amplitude
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            if orders is None and exact:
                true["plain"] = correct_digits(plain(point, helicities, gauge=gauge), exact)
                screened = plain(point, helicities, gauge=gauge, precision=SCREENED_AUTO)
                true["npy"] = correct_digits(screened, exact)
        found.append(Value(f"{group}, {gauge}", claimed, true, bool(caught)))
    return found


def summary(name: str, values: list[Value], precision: str = "double") -> tuple[object, ...]:
    claimed, truth = np.array([(each.claimed[precision], each.true[precision]) for each in values]).T
    excess = claimed - truth
    known = truth > 0
    shares = (f"{100 * np.mean(excess > digits):.2f}%" for digits in (0, 1))
    return name, f"{len(values):,}", *shares, f"{np.abs(excess[known]).mean():.2f}", f"{excess.max():.2f}"


if __name__ == "__main__":
    with ProcessPoolExecutor() as pool:
        seeds = range(int(sys.argv[1]) if len(sys.argv) > 1 else 2400)
        values = []
        for family in sys.argv[2:] or FAMILIES:
            for some in pool.map(partial(one_point, family), seeds, chunksize=20):
                values += some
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
        "`auto`": [v.true["auto"] for v in screened],
        "`auto` into an .npy file": [v.true["npy"] for v in screened],
    }
    table(
        ("screen", "values", "fewest correct digits"),
        ((name, f"{len(d):,}", f"{min(d):.1f}") for name, d in fewest.items()),
    )

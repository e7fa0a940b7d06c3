"""How well `digits` tells the truth, on seeded values against 60-digit results.

python benchmarks/digits.py [VALUES]
"""

import sys
from concurrent.futures import ProcessPoolExecutor

import mpmath
import numpy as np
from measure import table

import wsu2

GROUPS = [["H"], ["W+", "W-"], ["Z", "Z"], ["W1", "W1"], ["W1", "W2", "W3"], ["W+", "W-", "Z"]]
KINDS = ("all L", "mixed", "suppressed", "summed")
GAUGES = ("feynman", "unitary")


def random_process(random: np.random.Generator, legs: int) -> tuple[wsu2.Process, list[str]]:
    names: list[str] = []
    while len(names) != legs or names.count("H") > legs - 2:
        names = (names if len(names) < legs else []) + GROUPS[random.integers(len(GROUPS))]
    random.shuffle(names)
    names[:2] = [{"W+": "W-", "W-": "W+"}.get(name, name) for name in names[:2]]
    model = wsu2.Model(higgs_self_coupling=bool(random.integers(2)))
    return wsu2.Process(" ".join([*names[:2], "->", *names[2:]]), model), names


def one_value(seed: int) -> list[tuple[str, str, int, float]]:
    """For each gauge: the kind of helicities, and the claimed and the true digits in float64."""
    random, kind = np.random.default_rng(seed), KINDS[seed % len(KINDS)]
    legs = int(random.integers(4, 7 if kind == "summed" else 10))
    process, names = random_process(random, legs)
    symbols = {"all L": "L", "mixed": "+-L", "suppressed": "++++++L", "summed": "UTTL"}[kind]
    helicities = ["0" if name == "H" else str(random.choice(list(symbols))) for name in names]
    threshold = max(sum(114 if name == "H" else 80 for name in side) for side in (names[:2], names[2:]))
    point = process.random_points(np.exp(random.uniform(np.log(1.001 * threshold), np.log(1e6))), seed=seed)[
        0
    ]
    orders = [random.permutation(legs) + 1] if random.random() < (0.7 if legs > 7 else 0.3) else None
    exact = np.ravel(process.estimate(point, helicities, orders=orders, precision=60).values)[0]
    found = []
    for gauge in GAUGES:
        estimate = process.estimate(point, helicities, orders=orders, gauge=gauge)
        with mpmath.workdps(60):
            error = abs(np.ravel(estimate.values)[0].item() - exact) / abs(exact) if exact else 1
            truth = min(16.0, max(0.0, float(-mpmath.log10(error))))
        found.append((gauge, kind, int(np.ravel(estimate.digits)[0]), truth))
    return found


def summary(name: str, rows: list[tuple[str, str, int, float]]) -> tuple[object, ...]:
    claimed, truth = np.array([row[2:] for row in rows]).T
    excess, known = claimed - truth, truth > 0
    shares = (f"{100 * np.mean(excess > digits):.2f}%" for digits in (0, 1))
    return name, f"{len(rows):,}", *shares, f"{np.abs(excess[known]).mean():.2f}", f"{excess.max():.2f}"


if __name__ == "__main__":
    with ProcessPoolExecutor() as pool:
        seeds = range(int(sys.argv[1]) if len(sys.argv) > 1 else 2400)
        values = [row for rows in pool.map(one_value, seeds, chunksize=20) for row in rows]
    groups = {
        f"{gauge}, {kind}": [v for v in values if v[:2] == (gauge, kind)]
        for gauge in GAUGES
        for kind in KINDS
    }
    titles = ("values", "number", "claim too many", "over one too many", "mean distance", "largest excess")
    table(titles, (summary(*group) for group in (groups | {"all": values}).items()))

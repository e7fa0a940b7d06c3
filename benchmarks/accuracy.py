"""Correct digits in float64 against the energy, for both gauges, measured against 60-digit results.

python benchmarks/accuracy.py docs/figures/accuracy.png
"""

import sys
from concurrent.futures import ProcessPoolExecutor
from itertools import product

import mpmath
import numpy as np
from measure import all_w, table

from wsu2.report.figures import common as plots

GAUGES = ("feynman", "unitary")
ENERGIES = 12
POINTS = 8  # at each energy, half of them with self-couplings
CURVES = {"LLLL": "4 W, all L", "L" * 6: "6 W, all L", "L" * 9: "9 W, all L", "+" * 6: "6 W, all +"}


def energies(legs: int) -> np.ndarray:
    return np.geomspace(1.01 * 80 * (legs - 2), 1e6, ENERGIES)


def correct_digits(helicities: str) -> np.ndarray:
    """Of the shape (gauges, energies, points)."""
    legs, digits = len(helicities), np.empty((len(GAUGES), ENERGIES, POINTS))
    processes = all_w(legs), all_w(legs, self_coupling=True)
    for (step, sqrts), point in product(enumerate(energies(legs)), range(POINTS)):
        process = processes[point % 2]
        momenta = process.random_points(sqrts, seed=POINTS * step + point)[0]
        exact = process.amplitude(momenta, helicities, precision=60)
        for index, gauge in enumerate(GAUGES):
            with mpmath.workdps(60):
                error = abs(complex(process.estimate(momenta, helicities, gauge=gauge).values) / exact - 1)
                digits[index, step, point] = min(16, max(0, -mpmath.log10(error)))
    return digits


def draw(found: dict[str, np.ndarray], path: str) -> None:
    axes = plots.new_axes(
        r"$\sqrt{s}$  [GeV]",
        "correct digits in float64 (median)",
        "Feynman gauge (solid) and unitary gauge (dashed)",
    )
    axes.set(xscale="log", ylim=(-0.3, 16.3))
    for color, (helicities, name) in enumerate(CURVES.items()):
        for digits, style, label in zip(found[helicities], ("o-", "--"), (name, None), strict=True):
            axes.plot(
                energies(len(helicities)),
                np.median(digits, axis=1),
                style,
                color=f"C{color}",
                markersize=3,
                label=label,
            )
    with open(path, "wb") as stream:
        plots.save(axes, stream, plots.figure_format(path))


if __name__ == "__main__":
    jobs = ["L" * legs for legs in range(9, 3, -1)] + ["+" * 6]
    with ProcessPoolExecutor() as pool:
        results = dict(zip(jobs, pool.map(correct_digits, jobs), strict=True))
    draw(results, sys.argv[1])
    feynman = {legs: results["L" * legs][0] for legs in range(4, 10)}
    table(
        ("legs, all L", "median digits", "fewest"),
        ((n, f"{np.median(d):.1f}", f"{d.min():.1f}") for n, d in feynman.items()),
    )

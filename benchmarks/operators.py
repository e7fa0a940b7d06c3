"""What operators and complex masses cost, over the same helicity sum without them, on one core."""

from collections.abc import Callable
from functools import partial

import numpy as np
from measure import charged, fastest, table

import wsu2
from wsu2.kernel import backend
from wsu2.theory.operators import OPERATORS

ROUNDS = 30


def work(text: str, count: int, **changes: object) -> Callable[[], object]:
    process = wsu2.Process(text, wsu2.Model.standard(**changes))
    return partial(process.squared, process.random_points(2000, count, seed=1), jobs=1)


def in_turn(*works: Callable[[], object]) -> np.ndarray:
    """The best time of each. They take turns, so that noise hits them alike."""
    return np.min([[fastest(each, repeats=1) for each in works] for _ in range(ROUNDS)], axis=0)


def operator_row(legs: int, count: int) -> list[str]:
    models = [{}, dict.fromkeys(OPERATORS, 1), *({key: 1} for key in OPERATORS)]
    plain, together, *alone = in_turn(*(work(charged(legs), count, **changes) for changes in models))
    ratios = dict(zip(OPERATORS, np.array(alone) / plain, strict=True))
    over = [f"`{key}` {ratio:.1f}" for key, ratio in ratios.items() if ratio > 3]
    figures = np.median(list(ratios.values())), max(ratios.values()), together / plain
    return [str(legs), *(f"{figure:.1f}" for figure in figures), ", ".join(over)]


def width_row(text: str) -> list[str]:
    count = 4000
    none, complex_masses = (
        1e6 / count * in_turn(*(work(text, count, widths=each) for each in ("none", "complex")))
    )
    return [text, f"{none:.2f}", f"{complex_masses:.2f}", f"{complex_masses / none:.2f}"]


if __name__ == "__main__":
    backend.kernel = lambda plans, floats, vertices: backend.optimized(floats)
    rows = (operator_row(legs, count) for legs, count in ((5, 2000), (6, 400), (7, 80)))
    table(("legs", "one operator, median", "the slowest", "all 28", "over 3"), rows)
    texts = ("mu+ mu- > vm vm~ h h", "u u > d d e+ ve mu+ vm")
    table(("sum", "us without widths", "with complex masses", "ratio"), map(width_row, texts))

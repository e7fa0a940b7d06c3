"""What operators and complex masses cost, over the same helicity sum without them, on one core."""

from measure import charged, fastest, table

import wsu2
from wsu2.kernel import backend
from wsu2.theory.operators import OPERATORS


def microseconds(text: str, count: int, **changes: object) -> float:
    process = wsu2.Process(text, wsu2.Model.standard(**changes))
    points = process.random_points(2000, count, seed=1)
    return 1e6 * fastest(lambda: process.squared(points, jobs=1), repeats=4) / count


def operator_row(legs: int, count: int) -> list[str]:
    plain = microseconds(charged(legs), count)
    each = sorted((microseconds(charged(legs), count, **{key: 1}) / plain, key) for key in OPERATORS)
    together = microseconds(charged(legs), count, **dict.fromkeys(OPERATORS, 1)) / plain
    return [
        str(legs),
        f"{each[len(each) // 2][0]:.1f}",
        f"{each[-1][0]:.1f} (`{each[-1][1]}`)",
        f"{together:.1f}",
    ]


def width_row(text: str) -> list[str]:
    none, complex_masses = (microseconds(text, 4000, widths=scheme) for scheme in ("none", "complex"))
    return [text, f"{none:.2f}", f"{complex_masses:.2f}", f"{complex_masses / none:.2f}"]


if __name__ == "__main__":
    backend.kernel = lambda plans, halves, vertices: backend.optimized(halves)
    rows = (operator_row(legs, count) for legs, count in ((5, 2000), (6, 400), (7, 80)))
    table(("legs", "one operator, median", "the slowest", "all 28"), rows)
    texts = ("mu+ mu- > vm vm~ h h", "u u > d d e+ ve mu+ vm")
    table(("sum", "us without widths", "with complex masses", "ratio"), map(width_row, texts))

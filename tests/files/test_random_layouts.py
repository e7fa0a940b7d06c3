"""Seeded property tests: random points, written in random layouts, read back as themselves."""

import random

import numpy as np
import pytest
from files.writing import CODES, PAPER, STANDARD, point, read

import wsu2

FINALS = ["Z Z", "W+ W-", "Z H", "Z Z H", "W- H W+", "W+ W- Z Z", "H H Z Z W+ W-"]
COMPONENTS = ("E", "px", "py", "pz")
NUMBERS = [
    repr,
    "{:.15E}".format,
    "{:+.11f}".format,
    lambda x: f"{x:.15e}".replace("e", "D"),
    lambda x: f"{x:.15e}".replace("e", "`16.*^"),
    lambda x: f"{x!r}_dp",
    lambda x: f'"{x!r}"',
    lambda x: repr(x).replace("-", "\u2212"),
]
SEPARATORS = [" ", "\t", ",", ", ", ";", " & ", " | ", "    "]
BRACKETS = ["{}", "{}", "[{}],", "{{{}}},", "({})", "p = [{}]", "{}  # a leg", "{} \\\\"]
TITLES = ["", "", "Momenta:\n", "# run 7\n", "Phase space point 3\n\n", "-" * 30 + "\n"]


def written(chance):
    """The text, and the process, the model and the points that it holds."""
    model = chance.choice(["paper", "sm"])
    names = ["W+", "W-", *chance.choice(FINALS).split(), *["A"] * (model == "sm" and chance.random() < 0.5)]
    masses, legs = PAPER if model == "paper" else STANDARD, len(names)
    points = np.array(
        [
            point(chance.getrandbits(32), names, masses, chance.choice([60, 900]), chance.uniform(-1, 1))
            for _ in range(chance.randint(1, 3))
        ]
    )
    unit = chance.choice([1, 1, 1, 1e3, 1e-3])
    shown = points * unit
    is_wide, has_header, label = (
        chance.random() < 0.3,
        chance.random() < 0.4,
        chance.choice([None, str, CODES.get]),
    )
    order = list(range(legs))
    if label and len(set(names)) == legs:
        order = chance.sample(order[:2], 2) + chance.sample(order[2:], legs - 2)
    elif chance.random() < 0.2:
        shown[:, 2:] *= -1
    columns = chance.sample(range(4), 4) if has_header else chance.choice([[0, 1, 2, 3], [1, 2, 3, 0]])
    number, separator, bracket = map(chance.choice, (NUMBERS, SEPARATORS, BRACKETS))
    has_index, has_mass, title = chance.random() < 0.4, chance.random() < 0.3, chance.choice(TITLES)

    def cells(momenta, leg):
        numbers = [*momenta[leg, columns].tolist(), *[unit * masses[names[leg]]] * has_mass]
        return [*([str(label(names[leg]))] if label else []), *map(number, numbers)]

    heading = [*["pdg"] * bool(label), *(COMPONENTS[at] for at in columns), *["m"] * has_mass]
    if is_wide:
        heading = [f"{name}{leg + 1}" for leg in range(legs) for name in heading]
    text = title + (separator.join(["n"] * has_index + heading) + "\n") * has_header
    for momenta in shown:
        rows = [cells(momenta, leg) for leg in order]
        for at, row in enumerate([[cell for each in rows for cell in each]] if is_wide else rows):
            text += bracket.format(separator.join([str(at + 1)] * has_index + row)) + "\n"
        text += chance.choice(["", "\n", title])
    return text.replace("\n", chance.choice(["\n", "\r\n"])), f"W+ W- -> {' '.join(names[2:])}", model, points


@pytest.mark.parametrize("seed", range(120))
def test_points_come_back(seed):
    text, process, model, points = written(random.Random(seed))
    np.testing.assert_allclose(read(text, process, model=model).momenta, points, rtol=0, atol=1e-7)


@pytest.mark.parametrize("seed", range(120, 200))
def test_a_slip_gives_the_same_points_or_a_refusal(seed):
    """A row is lost, or doubled, or has a letter or lacks a separator in a number."""
    chance = random.Random(seed)
    text, process, model, points = written(chance)
    rows = text.splitlines(keepends=True)
    numeric = [at for at, row in enumerate(rows) if row.count(".") >= 4]
    at = chance.choice(numeric)
    slips = [rows[at].replace(".", ".O", 1), rows[at].replace(".", " ", 1), rows[at].replace(".", "..", 1)]
    rows[at] = chance.choice(slips + ["", rows[at] * 2] * (len(numeric) > len(points)))
    try:
        found = read("".join(rows), process, model=model)
    except wsu2.InputError:
        return
    np.testing.assert_allclose(found.momenta, points, rtol=0, atol=1e-7)

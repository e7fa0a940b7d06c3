"""Pasted text that is ambiguous, damaged or unphysical is refused with its true cause."""

import re
import warnings

import numpy as np
import pandas as pd
import pytest
from files.writing import PAPER, PROCESS, STANDARD, assert_holds, grid, lines, point, read
from support import refusal, run

import wsu2

P, Q = point(1), point(2)
MANY = np.array([point(seed) for seed in range(70)])
WIDE = grid(MANY[:3].reshape(3, -1), ",").splitlines(keepends=True)


def test_two_readings_are_both_named():
    with pytest.raises(wsu2.InputError, match=r"two readings fit, from column \d.* and from column \d"):
        read(grid(np.hstack([P, Q])))


def test_a_header_settles_two_readings():
    assert_holds(read("a b c d E px py pz\n" + grid(np.hstack([P, Q]))), Q)


@pytest.mark.parametrize(
    "text",
    [str(MANY), str(MANY.reshape(-1, 4)[:300]), str(pd.DataFrame(MANY.reshape(-1, 4))), grid(P) + "<<68>>\n"],
    ids=["NumPy", "NumPy's rows", "pandas", "Mathematica"],
)
def test_a_print_that_leaves_rows_out(text):
    with pytest.raises(wsu2.InputError, match=r"line \d+: .*left out"):
        read(text)


DAMAGED = {
    "line 2: this row has 6 numbers": WIDE[0] + ",".join(WIDE[1].split(",")[:6]) + "\n" + WIDE[2],
    "line 1: this row has 5 numbers": ",".join(WIDE[0].split(",")[:5]) + "\n" + WIDE[1],
    "line 2: this row has 19 numbers": WIDE[0] + WIDE[1].replace(",0.0,", ",,", 1) + WIDE[2],
    "line 2: '#N/A' is not a number": WIDE[0] + "#N/A," * 19 + "#N/A\n" + WIDE[2],
    "line 6: 'NA' is not a number": grid(P) + "NA NA NA NA\n" * 5 + grid(Q),
    r"line 6: '\*+' is not a number": grid(P) + "****** ****** ****** ******\n" * 5 + grid(Q),
    "line 1: this row has 3 numbers": grid(P, ",").replace(",0.0,", ",,", 1),
    "line 9: the last point has 4 of the 5": grid(P) + grid(Q[:4]),
    "point 2: line 6: .*off shell": grid(P) + grid(np.roll(Q, -1, axis=1) * [1, 1, 1, 2]),
    "point 2: line 6: .*MeV": grid(P) + grid(Q * 1000),
    "different units": "E[GeV] px[MeV] py[MeV] pz[MeV]\n" + grid(P),
    "not conserved": grid(np.vstack([P[:4], Q[4:]])),
}


@pytest.mark.parametrize("words", DAMAGED)
def test_no_point_is_dropped_or_bent(words):
    with pytest.raises(wsu2.InputError, match=words):
        read(DAMAGED[words])


@pytest.mark.parametrize("key", ["helicties: +-LL0", "mH: 125", "convension: helas"])
def test_a_slip_in_a_keyed_file_is_not_taken_for_a_title(key):
    with pytest.raises(wsu2.InputError, match=r"line 2: .* is no key"):
        read(f"process: {PROCESS}\n{key}\nmomenta:\n" + lines("- [{E}, {x}, {y}, {z}]", P))


def said_of(text, process=PROCESS):
    """The refusal or the warnings."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        try:
            wsu2.Process(process).amplitude(np.loadtxt(text.splitlines()), "LLLL0")
        except wsu2.InputError as error:
            return str(error)
    return " ".join(str(each.message) for each in caught)


@pytest.mark.parametrize("form", [".1f", ".2f", ".4f", ".4e", ".6e", ".5g"])
@pytest.mark.parametrize("scale", [200, 1500])
def test_rounding_is_not_blamed_on_a_mass(form, scale):
    row = " ".join(f"{{{c}:{form}}}" for c in "Exyz")
    said = [said_of(lines(row, point(seed, scale=scale))) for seed in range(15)]
    assert any(said)
    assert not re.search("--m[whz]|--model", " ".join(said))


@pytest.mark.parametrize("seed", range(3))
def test_another_mass_is_named_through_the_rounding(seed):
    said = said_of(lines("{E:.3f} {x:.3f} {y:.3f} {z:.3f}", point(seed, masses=PAPER | {"H": 120})))
    assert float(re.search(r"fit mH = ([\d.]+) GeV.*--mh", said)[1]) == pytest.approx(120, abs=0.01)
    assert "--model" not in said


@pytest.mark.parametrize("row", ["{E} {x} {y} {z}", "{n} {E:.2f} {x:.2f} {y:.2f} {z:.2f}"])
def test_the_standard_models_masses_suggest_it(row):
    text = lines(row, point(1, masses=STANDARD))
    assert "--model sm" in refusal("amp", "-", "--process", PROCESS, stdin=text)
    assert run("amp", "-", "--process", PROCESS, "--model", "sm", stdin=text).exit_code == 0

"""Many members at once, and their error."""

import numpy as np
import pytest
import toy_densities

import wsu2
from wsu2.beams.lhapdf import Member
from wsu2.beams.members import error_rule, read_members
from wsu2.beams.metadata import Metadata
from wsu2.beams.parton_densities import parton_densities

VALUES = np.array([10.0, 10.4, 9.7, 10.1, 10.25, 9.2, 9.9, 10.6, 9.55])
# errminus and errplus of PDFSet.uncertainty in LHAPDF 6.5, for these values.
LHAPDF = [
    ("replicas", "", 0.46656036, 0.46656036),
    ("replicas", "90", 0.46656036, 0.46656036),
    ("replicas+as", "", 0.57304014, 0.80210660),
    ("symmhessian", "", 1.23895116, 1.23895116),
    ("symmhessian", "68", 1.24585584, 1.24585584),
    ("hessian", "", 0.96566039, 0.76321687),
    ("hessian", "90", 0.58707983, 0.46400291),
    ("symmhessian+as", "", 1.08397416, 1.15433963),
    ("symmhessian+as+mb", "90", 0.65619921, 0.50225477),
]


def rule_of(kind, level="", size=9):
    entries = {"NumMembers": str(size), "ErrorType": kind, "ErrorConfLevel": level}
    return error_rule(Member("small", 0, Metadata(entries), None))


@pytest.mark.parametrize(("kind", "level", "down", "up"), LHAPDF)
def test_errors_are_those_of_lhapdf(kind, level, down, up):
    band = rule_of(kind, level).band(np.column_stack([VALUES, 3 * VALUES]))
    np.testing.assert_allclose(band, [[down, 3 * down], [up, 3 * up]], rtol=1e-7)


@pytest.mark.parametrize(("kind", "size", "words"), [("hessian", 8, "do not fit"), ("", 9, "'unknown'")])
def test_members_that_give_no_error(kind, size, words):
    with pytest.raises(wsu2.InputError, match=words):
        rule_of(kind, size=size)


@pytest.mark.parametrize("more_info", ["", "ForcePositive: 1\n"])
def test_all_members_are_interpolated_as_one_is(tmp_path, more_info):
    folder = toy_densities.write_rough_set(tmp_path, more_info)
    text = (folder / "rough_0000.dat").read_text()
    (folder / "rough_0001.dat").write_text(text.replace("2.5000e-01", "7.0000e-01"))
    central = parton_densities(folder)
    random = np.random.default_rng(1)
    x, scales = 10 ** random.uniform(-6, 0, 3000), 10 ** random.uniform(0, 3.5, 3000)
    found = read_members(central, [0, 1], [21, 2, 3]).at([2, 3, 21], x, scales)
    for number in (0, 1):
        for flavor, values in central.other_member(number).at(found, x, scales).items():
            np.testing.assert_allclose(x * found[flavor][:, number], x * values, atol=1e-13)
    assert not np.allclose(*found[2].T)

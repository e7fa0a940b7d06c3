"""Sets in LHAPDF's format: their values, the ways in which they are written, and where they are found."""

import pickle
import re
import sys
from types import SimpleNamespace

import numpy as np
import pytest
import toy_densities
from support import document, reference

import wsu2
from wsu2.beams.parton_densities import parton_densities

LHAPDF = reference("lhapdf")


@pytest.fixture
def rough(tmp_path):
    return toy_densities.write_rough_set(tmp_path)


def rewrite(file, pattern, replacement, count=0):
    text, changes = re.subn(pattern, replacement, file.read_bytes(), count=count)
    assert changes
    file.write_bytes(text)


def assert_xf(densities, rows):
    codes, x, scales, expected = np.array(rows).T
    found = densities.at(toy_densities.ROUGH_FLAVORS, x, scales)
    values = [found[code][at] for at, code in enumerate(codes)]
    np.testing.assert_allclose(x * values, expected, rtol=1e-11, atol=1e-14)


def assert_alpha_s(densities, rows):
    scales, expected = np.array(rows).T
    np.testing.assert_allclose(densities.alpha_s(scales), expected, rtol=1e-11)


def assert_is_rough(densities):
    assert_xf(densities, LHAPDF["xf"][""])
    assert_alpha_s(densities, LHAPDF["alpha_s"][""])


@pytest.mark.parametrize("entry", LHAPDF["xf"])
def test_values_are_lhapdfs(entry, tmp_path):
    assert_xf(parton_densities(toy_densities.write_rough_set(tmp_path, entry)), LHAPDF["xf"][entry])


@pytest.mark.parametrize("entries", LHAPDF["alpha_s"])
def test_alpha_s_is_lhapdfs(entries, tmp_path):
    densities = parton_densities(toy_densities.write_rough_set(tmp_path, entries))
    assert_alpha_s(densities, LHAPDF["alpha_s"][entries])


def test_a_flavour_that_the_set_lacks_is_zero_even_if_densities_are_forced_to_be_positive(tmp_path):
    densities = parton_densities(toy_densities.write_rough_set(tmp_path, "ForcePositive: 2"))
    assert densities.at([3], np.array([0.1]), np.array([10.0]))[3] == 0


@pytest.mark.parametrize(
    ("pattern", "replacement"),
    [
        (rb"---\n", b"---\n# a comment --- with dashes\n"),
        (rb"e-01\n", b"e-01\n  # between rows\n\n"),
        (rb"(?<=[0-9]) -(?=[0-9]\.)", b"-"),
        (rb"(?<=e[-+]0[01]) (?=[0-9])", b"+"),
        (rb"\n", b" \r\n"),
        (rb" ", b"\t"),
        (rb"\n", b"\n  "),
        (rb"e([-+])", rb"E\1"),
        (rb" 21 22", b" 0 22"),
        (rb"---\n\Z", b"---"),
        (rb"\APdfType: central\nFormat: lhagrid1\n", b""),
        (rb"\A", b"\xef\xbb\xbfPdfDesc: caf\xe9\n"),
    ],
)
def test_ways_of_writing_a_grid(pattern, replacement, rough):
    rewrite(rough / "rough_0000.dat", pattern, replacement)
    assert_is_rough(parton_densities(rough))


@pytest.mark.parametrize(
    ("pattern", "replacement"),
    [
        (rb": ", b":\t"),
        (rb"rough", b"by M\xfcller: \x85 'and others"),
        (rb"2212", b"'2212'"),
        (rb"([0-9]+\.[0-9]+)", rb'"\1"'),
        (rb"\Z", b"---\n"),
        (rb"\A", b"\xef\xbb\xbf---\n"),
        (rb"\n", b" # Particle: 11\r\n"),
        (rb", ", b",\n  "),
        (rb": \[|, ", b":\n- "),
        (rb"\Z", b'Note: "not for\n  Particle: 11"\n'),
        (rb"ipol", b"Ipol"),
    ],
)
def test_ways_of_writing_an_info_file(pattern, replacement, rough):
    info = rough / "rough.info"
    rewrite(info, pattern, replacement)
    if b"\n- " in replacement:
        rewrite(info, rb"(?<=[0-9])[]:]", b"")
    assert_is_rough(parton_densities(rough))


@pytest.mark.parametrize(
    ("pattern", "replacement", "words"),
    [
        (rb"---\n\Z", b"", "does not end with ---"),
        (rb"(?s).*", b"", "there is no grid"),
        (rb"(?s)(?<= 22\n).*", b"---", "line 4 begins a subgrid that has no values"),
        (rb"(?<= 22\n).*\n", b"", "line 4 begins a subgrid of 7 values of x and 3 scales, which has 20 rows"),
        (rb"(?<= 22\n)\S+", b"", "line 7 has 6 numbers for 7 flavours"),
        (rb" 21 22", b" 21", "line 7 has 7 numbers for 6 flavours"),
        (rb"(?<= 22\n)\S+", b"nan", "line 7 has 'nan' in place of a number"),
        (rb"(?<= 22\n)\S+", b"1e999", "line 7 has '1e999' in place of a number"),
        (rb"(?<= 22\n)\S+", b"1_0", "line 7 has '1_0' in place of a number"),
        (rb"1e-05", b"0", "line 4 must list two or more positive values of x"),
        (rb"1.5 2.0", b"2.0 2.0", "line 5 must list two or more positive scales"),
        (rb" 21 22", b" 21 0", "line 6 must list PDG codes, each once"),
        (rb"4.5 7.0", b"5.0 7.0", "line 30 must begin at 4.5 GeV"),
        (rb"lhagrid1", b"lhagrid2", "Format cannot be 'lhagrid2'"),
        (rb"\A", b"Interpolator: chebyshev\n", "Interpolator cannot be 'chebyshev'"),
        (rb"\A", b"ForcePositive: 3\n", "ForcePositive must be 0, 1 or 2"),
        (rb"\A", b"Particle: 211\n", "is for the PDG code '211', not protons"),
    ],
)
def test_a_fault_is_named(pattern, replacement, words, rough):
    rewrite(rough / "rough_0000.dat", pattern, replacement, count=1)
    with pytest.raises(wsu2.InputError, match=re.escape(words)):
        parton_densities(rough)


@pytest.mark.parametrize(
    ("entry", "words"),
    [
        ("AlphaS_Type: guess", "'guess'"),
        ("AlphaS_Vals: [0.3, 0.2]", "AlphaS_Qs has 10 scales, but AlphaS_Vals has 2 values"),
        ("AlphaS_Vals: [0.3, x]", "AlphaS_Vals has 'x' in place of a number"),
        ("AlphaS_Qs:", "AlphaS_Qs is missing"),
        ("AlphaS_Qs: [2, 1]\nAlphaS_Vals: [0.3, 0.4]", "in rising order"),
    ],
)
def test_a_fault_of_alpha_s_matters_only_when_it_is_asked_for(entry, words, tmp_path):
    densities = parton_densities(toy_densities.write_rough_set(tmp_path, entry))
    assert_xf(densities, LHAPDF["xf"][""])
    with pytest.raises(wsu2.InputError, match=f"'rough' give no alpha_s: .*{re.escape(words)}"):
        densities.alpha_s(np.array([91.0]))


def test_a_member_knows_its_set_and_has_its_own_alpha_s(rough):
    with (rough / "rough.info").open("a") as info:
        info.write("NumMembers: 2\nSetIndex: '700'\nErrorType: SymmHessian+as\nErrorConfLevel: 90\n")
    own_coupling = "AlphaS_Qs: [1, 1000]\nAlphaS_Vals: [0.2, 0.2]\n"
    (rough / "rough_0001.dat").write_text(own_coupling + (rough / "rough_0000.dat").read_text())
    central = parton_densities(rough)
    member = central.member
    assert (member.set_size, member.error_type, member.confidence_level) == (2, "symmhessian+as", 90)
    other = central.other_member(1)
    assert (other.name, other.lhapdf_id) == ("rough/1", 701)
    assert_alpha_s(other, [[50, 0.2]])
    with pytest.raises(wsu2.InputError, match=r"lack rough_0002\.dat"):
        central.other_member(2)


def test_every_flavour_and_alpha_s_travel_without_their_files(rough):
    packed = pickle.dumps(parton_densities(rough))
    for file in rough.iterdir():
        file.unlink()
    assert_is_rough(pickle.loads(packed))


@pytest.mark.parametrize("variable", ["LHAPDF_DATA_PATH", "LHAPATH", None])
def test_a_set_is_found_behind_folders_that_lack_its_files(variable, in_tmp, monkeypatch):
    for decoy in ("rough", "half/rough"):
        (in_tmp / decoy).mkdir(parents=True)
    (in_tmp / "half/rough/rough.info").write_text("Particle: 11")
    whole = in_tmp / "share" / "LHAPDF"
    whole.mkdir(parents=True)
    toy_densities.write_rough_set(whole)
    monkeypatch.setenv("LHAPDF_DATA_PATH", str(in_tmp / "half"))
    if variable:
        monkeypatch.setenv(variable, f"{in_tmp / 'half'}::{whole}")
    else:
        monkeypatch.setattr(sys, "prefix", str(in_tmp))
    for name in ("rough", "rough/0"):
        assert_is_rough(parton_densities(name))


def test_an_object_gives_its_own_alpha_s():
    given = SimpleNamespace(xfxQ2=lambda code, x, scale2: x)
    with pytest.raises(wsu2.InputError, match=r"pdf\.alphasQ2\(Q2\) must give one number"):
        parton_densities(given).alpha_s(np.array([3.0]))
    given.alphasQ2 = lambda scale2: 1 / scale2
    assert_alpha_s(parton_densities(given), [[2, 0.25], [10, 0.01]])


def test_an_object_of_the_package_parton_is_read_by_its_tables(rough):
    grids = []
    for block in (rough / "rough_0000.dat").read_text().split("---\n")[1:-1]:
        x, scales, flavors, *rows = (np.array(line.split(), float) for line in block.splitlines())
        grids.append(SimpleNamespace(x=x, Q=scales, flavors=flavors, xfgrid=np.array(rows)))
    info = SimpleNamespace(info={"Particle": 2212, "SetIndex": 700})
    densities = parton_densities(
        SimpleNamespace(xfxQ2=print, pdfgrids=grids, pdfset=info, name="a", member=2)
    )
    assert (densities.name, densities.lhapdf_id) == ("a/2", 702)
    assert_xf(densities, LHAPDF["xf"][""])


def test_the_command_takes_a_set_with_short_subgrids_that_ends_below_x_of_one(tmp_path):
    folder = toy_densities.write_rough_set(tmp_path, "ForcePositive: 1")
    options = ("--sqrts", 13000, "--cut", "80 < m(e+,e-) < 100", "--cut", "abs(y(e+,e-)) < 2")
    found = document("xsec", "p p > e+ e-", *options, "--pdf", folder, "--rel-error", 0.1, "--seed", 1)
    assert found["pdf"] == "rough" and found["cross_section_pb"] > 0

"""Other scales and other members, from the points of one run."""

import csv
import io
from xml.etree import ElementTree

import numpy as np
import pylhe
import pytest
import toy_densities
from support import document, refusal, run

import wsu2

TOPS = wsu2.Process("p p > t t~")
DRELL_YAN = ("p p > e+ e-", "--sqrts", 2000, "--cut", "60 < m(e+,e-) < 120", "--rel-error", 0.05, "--seed", 1)
UP_FACTORS = (1, 1.2, 0.9, 1.05, 0.7)  # on the density of u, in each member


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    """Its members differ in the u quark, and the last one in alpha_s too."""
    folder = tmp_path_factory.mktemp("sets") / "small"
    folder.mkdir()
    alpha_s = "AlphaS_Type: ipol\nAlphaS_Qs: [2, 50, 5000]\nAlphaS_Vals: [0.3, 0.13, 0.08]\n"
    (folder / "small.info").write_text(f"SetIndex: 700\nNumMembers: 5\nErrorType: hessian\n{alpha_s}")
    xs, scales, codes = np.geomspace(1e-5, 1, 51), np.geomspace(2, 5000, 5), toy_densities.SIZES
    for member, factor in enumerate(UP_FACTORS):
        table = [toy_densities.xf(code, xs[:, np.newaxis], scales).ravel() for code in codes]
        table[list(codes).index(2)] *= factor
        rows = (" ".join(map(str, row)) for row in (xs, scales, codes, *np.transpose(table).tolist()))
        header = "AlphaS_Vals: [0.33, 0.14, 0.09]" if member == 4 else "PdfType: error"
        (folder / f"small_{member:04d}.dat").write_text("\n".join([header, "---", *rows, "---\n"]))
    return folder


def assert_same(varied, direct):
    assert abs(varied.cross_section_pb - direct.cross_section_pb) < 4 * np.hypot(
        varied.error_pb, direct.error_pb
    )


@pytest.mark.slow
def test_variations_equal_direct_runs(small):
    options = {"pdf": small, "scale": "ht/2", "rel_error": 0.004, "seed": 1}
    vary = ["mu_r=4", "mu_f=0.25", "pdf=4", "pdf=1 mu_r=0.5 mu_f=0.5 width_t=2"]
    found = TOPS.cross_section(2000, vary=vary, **options)
    direct = [
        {"renormalization_scale": "2*ht"},
        {"scale": "ht/8", "renormalization_scale": "ht/2"},
        {"pdf": f"{small}/4"},
        {"pdf": f"{small}/1", "scale": "ht/4"},
    ]
    for varied, changes in zip(found.variations, direct, strict=True):
        assert_same(varied, TOPS.cross_section(2000, **(options | changes)))
        assert abs(varied.cross_section_pb / found.cross_section_pb - 1) > 0.04


@pytest.mark.slow
def test_the_scale_changes_the_helicities_of_w():
    process = wsu2.Process("w+ w- > h h", "sm")
    options = {"beams": ("mu+", "mu-"), "cuts": "shat > 1000", "rel_error": 0.004, "seed": 1}
    found = process.cross_section(5000, scale=300, vary="mu_f=10", uncertainties=True, **options)
    assert_same(found.variations[0], process.cross_section(5000, scale=3000, **options))
    assert found.uncertainties["pdf"] is None and min(found.uncertainties["scale"]) > 0


@pytest.mark.slow
def test_bands_follow_from_the_densities(small, tmp_path):
    """Only u u~ changes, by the member's factor, and each density goes like 1 + ln(scale) / 10."""
    options = ("--pdf", small, "--scale", 90, "--histogram", "pt(e+)", 0, 100, 2)
    found = document("xsec", *DRELL_YAN, *options, "--uncertainties", "--plot", tmp_path / "bands.png")
    total = float(found["cross_section_pb"])
    assert total == pytest.approx(float(document("xsec", *DRELL_YAN, *options)["cross_section_pb"]), rel=1e-9)
    (up_quarks,) = (
        float(each["cross_section_pb"])
        for each in found["subprocesses"]
        if each["process"].startswith("u u~")
    )
    down, up = ((10 + np.log([45, 180])) / (10 + np.log(90))) ** 2 * total
    expected = {
        "scale": [total - down, up - total],
        "pdf": [np.hypot(0.1, 0.3) * up_quarks, np.hypot(0.2, 0.05) * up_quarks],
    }
    for name, sizes in expected.items():
        np.testing.assert_allclose(np.array(found["uncertainties"][name], float), sizes, rtol=1e-6)
    in_bins = np.array(found["histograms"][0]["uncertainties"]["scale"], float)
    np.testing.assert_allclose(in_bins.sum(axis=1), expected["scale"], rtol=1e-6)
    assert len(found["variations"]) == 11 and (tmp_path / "bands.png").stat().st_size

    rows = list(
        csv.DictReader(
            io.StringIO(run("xsec", *DRELL_YAN, *options, "--uncertainties", "--format", "csv").stdout)
        )
    )
    assert float(rows[2]["scale_up_pb"]) == pytest.approx(in_bins[1, 0])
    table = run("xsec", *DRELL_YAN, *options, "--uncertainties").stdout
    assert f"+{100 * (up / total - 1):.3g}%" in table and "MUR" not in table


def test_a_histogram_of_one_flavour_has_that_flavours_densities(small):
    options = {"pdf": small, "scale": 90, "cuts": "pt(j) > 50", "rel_error": 0.05, "seed": 1}
    histograms = [("pt(u)", [0, 2000]), ("pt(c)", [0, 2000])]
    found = wsu2.Process("e- p > e- j").cross_section(1000, histograms=histograms, vary="pdf=1", **options)
    ratios = [
        found.variations[0].histograms[name].values() / found.histograms[name].values()
        for name, _ in histograms
    ]
    np.testing.assert_allclose(ratios, [[1.2], [1]])


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (("--vary", "pdf=5"), "from 0 to 4"),
        (("--vary", "mu_f=0"), "must be positive"),
        (("--scale", 3, "--uncertainties"), "the scale 1.5 GeV is outside the grid"),
    ],
)
def test_refusals(small, options, words):
    assert words in refusal("xsec", *DRELL_YAN, "--pdf", small, *options)


def test_a_set_without_its_members_files(tmp_path):
    toy = toy_densities.write_set(tmp_path)
    (toy / "toy_0001.dat").unlink()
    assert "lack toy_0001.dat" in refusal("xsec", *DRELL_YAN, "--pdf", toy, "--vary", "pdf=all")


@pytest.mark.parametrize("option", [("--uncertainties",), ("--vary", "mu_f=2"), ("--vary", "pdf=1")])
def test_whole_beams_have_nothing_to_vary(option):
    assert "these beams have none" in refusal("xsec", "e+ e- > z h", "--sqrts", 250, *option)


@pytest.mark.slow
def test_events_are_weighted_by_their_own_partons(small, tmp_path):
    """Only the density of u changes, by the member's factor, and each goes like 1 + ln(scale) / 10."""
    path = tmp_path / "events.lhe"
    options = ("--pdf", small, "--scale", 90, "--count", 60, "--output", path)
    assert run("events", *DRELL_YAN, *options, "--uncertainties", "--vary", "width_Z=2").exit_code == 0
    file = pylhe.LHEFile.fromfile(path)
    events = list(file.events)
    has_up = np.array([2 in (each.id for each in event.particles[:2]) for event in events])
    assert 0 < has_up.sum() < len(events)

    def ratios(name):
        return [event.weights[name] / event.eventinfo.weight for event in events]

    for member, factor in enumerate(UP_FACTORS):
        np.testing.assert_allclose(ratios(f"MUR1_MUF1_PDF70{member}"), np.where(has_up, factor, 1), rtol=1e-8)
    doubled = ((10 + np.log(180)) / (10 + np.log(90))) ** 2
    np.testing.assert_allclose(ratios("MUR2_MUF2_PDF700"), doubled, rtol=1e-8)

    groups = ElementTree.parse(path).findall("header/initrwgt/weightgroup")
    assert [(each.get("name"), each.get("combine"), len(each)) for each in groups] == [
        ("wsu2", None, 1),
        ("Central scale variation", "envelope", 6),
        ("small", "hessian", 5),
    ]
    assert groups[1][0].attrib == {"id": "MUR0.5_MUF0.5_PDF700", "MUR": "0.5", "MUF": "0.5", "PDF": "700"}
    assert [each.get("id") for group in groups for each in group] == list(events[0].weights)


@pytest.mark.slow
def test_the_weights_of_a_chain_follow_alpha_s(small):
    process = wsu2.Process("p p > t t~, t > b w+")
    events = process.events(2000, 20, pdf=small, scale=50, vary="mu_r=100", rel_error=0.1, seed=1)
    np.testing.assert_allclose(events.weights["mu_r=100"], events.cross_section_pb * (0.08 / 0.13) ** 2)


def test_subprocesses_that_share_a_matrix_element_keep_their_mixing(small):
    """Every density goes like 1 + ln(scale) / 10, whatever its flavour."""
    options = {"pdf": small, "scale": 90, "vary": "mu_f=2", "rel_error": 0.1, "seed": 1}
    found = wsu2.Process("p p > e+ ve", "sm-ckm").cross_section(2000, cuts="pt(e+) > 10", **options)
    doubled = ((10 + np.log(180)) / (10 + np.log(90))) ** 2
    assert found.variations[0].cross_section_pb == pytest.approx(doubled * found.cross_section_pb, rel=1e-8)

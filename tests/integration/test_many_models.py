"""Further models at the points of one run."""

import csv

import numpy as np
import pylhe
import pytest
from support import document, refusal, run

import wsu2

PAIR = wsu2.Process("W+ W- -> H H", "sm")


def varied(**changes):
    return wsu2.Process(str(PAIR), wsu2.Model.standard(**changes))


def test_each_variation_meets_the_error_and_agrees_with_its_own_run():
    changes = [{"kappa_2V": 0}, {"kappa_V": 0.9, "kappa_2V": 0.81}, {"g": 0.3}]
    found = PAIR.cross_section(
        3000, vary=changes, histograms=[("pt(H)", 0, 1500, 3)], rel_error=0.003, seed=1
    )
    assert [each.changes for each in found.variations] == changes
    for each in found.variations:
        direct = varied(**each.changes).cross_section(3000, rel_error=0.003, seed=2)
        assert each.error_pb <= 0.003 * each.cross_section_pb
        assert abs(each.cross_section_pb - direct.cross_section_pb) < 4 * np.hypot(
            each.error_pb, direct.error_pb
        )
        assert each.histograms["pt(H)"].values().sum() == pytest.approx(2 * each.cross_section_pb)


def test_the_dependence_on_kappa_2v_is_a_parabola():
    found = document("xsec", PAIR, "--model", "sm", "--sqrts", 1000, "--vary", "kappa_2V=0,2,3", "--seed", 1)
    at_0, at_2, at_3 = (each["cross_section_pb"] for each in found["variations"])
    assert abs(at_3 - 3 * at_2 + 3 * found["cross_section_pb"] - at_0) < 1e-10 * at_3
    assert at_3 > 2 * at_2


def test_higgs_pairs_from_muons_are_a_parabola_in_kappa_2v():
    """Three models of one run fix it, and a run of its own lies on it."""
    text = "mu+ mu- > vm vm~ h h"
    found = wsu2.Process(text).cross_section(3000, vary=[{"kappa_2V": [0, 2, 0.5]}], rel_error=0.02, seed=1)
    at_0, at_2, at_half = (each.cross_section_pb for each in found.variations)
    parabola = np.poly1d(np.polyfit([0, 1, 2], [at_0, found.cross_section_pb, at_2], deg=2))
    assert parabola(0.5) == pytest.approx(at_half, rel=1e-6)
    direct = wsu2.Process(text, wsu2.Model.standard(kappa_2V=-1)).cross_section(3000, rel_error=0.02, seed=2)
    error = np.hypot(direct.error_pb, 3 * found.variations[0].error_pb)
    assert abs(direct.cross_section_pb - parabola(-1)) < 4 * error
    assert min(at_0, at_2) > 5 * found.cross_section_pb  # only the Standard Model cancels the growth


def test_the_table_the_csv_and_the_plot_hold_each_model(in_tmp):
    options = ("xsec", PAIR, "--model", "sm", "--vary", "kappa_3=0,5", "--seed", 1, "--sqrts", 500)
    histogram = ("--histogram", "pt(H)", 0, 200, 2)
    assert "pt(H) with kappa_3=5" in run(*options, *histogram, "--plot", "a.svg").stdout
    rows = list(
        csv.DictReader(run(*options, 900, "--steps", 2, "--format=csv", "--plot=b.svg").stdout.splitlines())
    )
    assert [row["variation"] for row in rows] == ["", "kappa_3=0", "kappa_3=5"] * 2
    for name in ("a.svg", "b.svg"):
        assert "ratio to the central model" in (in_tmp / name).read_text()
    assert "cannot be varied" in refusal(*options, "--vary", "mH=100")


def test_pylhe_reads_the_weights(in_tmp):
    events = PAIR.events(500, 200, vary=[{"kappa_3": 2}], seed=1)
    ratios = varied(kappa_3=2).squared(events.momenta) / PAIR.squared(events.momenta)
    wsu2.write_events("a.lhe", events)
    weights = [event.weights["kappa_3=2"] for event in pylhe.LHEFile.fromfile("a.lhe").events]
    np.testing.assert_allclose(weights, events.cross_section_pb * ratios, rtol=1e-8)
    assert "for sums over helicities" in events.notes[0]


def test_events_that_cannot_represent_a_model_say_so():
    with pytest.warns(wsu2.AccuracyWarning, match=r"kappa_2V=0 \(\d+ effective events"):
        PAIR.events(10_000, 1000, vary=[{"kappa_2V": 0}], seed=1)


def test_the_largest_coefficients_stand_for_a_grid_in_the_note_on_unitarity():
    notes = wsu2.Process("e+ e- > w+ w-").cross_section(500, vary="cW=1,2,-5,3,4", seed=1).notes
    assert notes[0].startswith("with cW=-5, the operators break unitarity")
    assert notes[1].startswith("4 more variations")


def test_the_terms_add_up_to_a_variation_and_to_its_own_run():
    process = wsu2.Process("e+ e- > w+ w- z")
    found = process.cross_section(1000, vary=[{"fT0": 300}], expand=["fT0"], rel_error=0.02, seed=1)
    one, linear, square = (found.expansion[term].cross_section_pb for term in ("1", "fT0", "fT0*fT0"))
    (variation,) = found.variations
    assert one + 300 * linear + 300**2 * square == pytest.approx(variation.cross_section_pb, rel=1e-9)
    assert variation.cross_section_pb > 100 * found.cross_section_pb
    alone = wsu2.Process(str(process), wsu2.Model.standard(fT0=300))
    direct = alone.cross_section(1000, rel_error=0.02, seed=2)
    error = np.hypot(direct.error_pb, variation.error_pb)
    assert abs(direct.cross_section_pb - variation.cross_section_pb) < 4 * error
    assert "where 100% of the cross section lies" in direct.notes[0]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("text", "helicities", "key", "value"),
    [("e+ e- > a h", None, "cHB", 1), ("e+ e- > a h", None, "cHB", 1e-9), ("a a > w+ w-", "++LT", "cW", 1)],
)
def test_a_central_model_that_vanishes_is_zero(text, helicities, key, value):
    """No tree diagram gives the first process, and helicities forbid the second."""
    process = wsu2.Process(text)
    models = {"vary": [{key: [value, 0]}], "expand": [key], "seed": 1}
    found = process.cross_section(500, helicities, histograms=[("pt(all)", 0, 250, 2)], **models)
    for zero in (found, found.variations[1], found.expansion["1"], found.expansion[key]):
        assert (zero.cross_section_pb, zero.error_pb) == (0, 0)
        assert not zero.histograms["pt(all)"].values().any()
    square = found.expansion[f"{key}*{key}"].cross_section_pb
    assert found.variations[0].cross_section_pb == pytest.approx(value**2 * square, rel=1e-6, abs=0)
    assert square > 0
    with pytest.raises(wsu2.InputError, match="the central model, whose cross section is zero"):
        process.events(500, 10, helicities, **models)


def test_a_vanishing_central_model_can_be_drawn(in_tmp):
    options = ("xsec", "e+ e- > a h", "--sqrts", 500, "--vary", "cHB=1", "--histogram", "pt(H)", 0, 250, 2)
    assert "cross section = 0 pb" in run(*options, "--plot", "a.svg").stdout


def test_a_variation_that_vanishes_has_weights_of_zero():
    events = wsu2.Process("e+ e- > a h", wsu2.Model.standard(cHB=1)).events(500, 10, vary="cHB=0", seed=1)
    assert not events.weights["cHB=0"].any()


@pytest.mark.parametrize(
    "options",
    [
        ("--sqrts", 500, "--vary", "kappa_3=" + ",".join(map(str, range(300)))),
        ("--sqrts", 500, "--expand", "all"),
        ("--sqrts", 500, 1000, "--steps", 300),
    ],
)
def test_histograms_that_would_not_fit_the_memory_are_refused(options):
    message = refusal("xsec", PAIR, "--model", "sm", *options, "--histogram", "pt(H)", 0, 500, 10_000)
    assert "not 10,000 bins times" in message


def test_a_round_in_parts_gives_the_same(monkeypatch):
    whole = PAIR.cross_section(500, vary="kappa_3=2", seed=1)
    monkeypatch.setattr("wsu2.integration.adaptive._SUMS_AT_ONCE", 1)
    assert PAIR.cross_section(500, vary="kappa_3=2", seed=1) == whole

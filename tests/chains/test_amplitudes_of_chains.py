"""|M|^2 of decay chains at given momenta."""

import pickle

import numpy as np
import pytest
from support import boosted, document, error, reference, refusal, results, run

import wsu2

CASES = reference("chains")
WW = "e+ e- > w+ w-, w+ > e+ ve, w- > mu- vm~"


def off_shell(text, sqrts, count, **masses):
    """Points whose resonances have other masses."""
    return wsu2.Process(text, wsu2.Model.standard(**masses)).random_points(sqrts, count, seed=1)


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["input"]["process"])
def test_madgraph(case):
    (found,) = results(case["input"])
    assert error(found["averaged"], case["averaged"]) < 1e-6
    assert found["digits"] >= 10
    process = wsu2.Process(case["input"]["process"], wsu2.Model.standard(widths="none"))
    assert error(process.squared(case["input"]["momenta"], averaged=True), case["averaged"]) < 1e-6


@pytest.mark.parametrize("operators", [{}, {"cW": 30}])
def test_it_is_the_limit_of_the_full_amplitude_at_small_widths(operators):
    model = wsu2.Model.standard(width_W=1e-7, width_Z=1e-7, **operators)
    chain = wsu2.Process(WW, model)
    points = chain.random_points(400, 3, seed=2)
    full = wsu2.Process("e+ e- > e+ ve mu- vm~", model).squared(points, "all", precision="auto")
    assert chain.squared(points, "all", precision="auto") == pytest.approx(
        full, rel=1e-4, abs=1e-12 * full.max()
    )


def test_one_operator_in_the_whole_chain():
    """Both the production and the decay have it, so their product would go like its fourth power."""
    text = "e+ e- > z h, z > mu+ mu-, h > e+ ve d u~"
    point = wsu2.Process(text).random_points(300, seed=3)[0]
    values = [wsu2.Process(text, wsu2.Model.standard(cHW=c)).squared(point) for c in (0, 5, 10, 15)]
    assert abs(np.diff(values, 3)[0]) < 1e-10 * abs(np.diff(values, 2)[0])
    model = wsu2.Model.standard(cHW=5, width_H=1e-8, width_Z=1e-8, width_W=1e-8)
    full = wsu2.Process("e+ e- > mu+ mu- e+ ve d u~", model).squared(point, precision="auto")
    assert wsu2.Process(text, model).squared(point, precision="auto") == pytest.approx(full, rel=1e-3)


@pytest.mark.parametrize(
    ("production", "model", "parts", "whole"),
    [
        ("u u > w+ w+ d d", {}, ("QCD=0", "QED=2", "QCD^2==2"), "QED=4 QCD=2"),
        ("u u~ > w+ w-", {"cW": 20}, ("NP=0", "NP==1", "NP^2==1"), "NP=1"),
    ],
)
def test_the_orders_of_a_production_add_up(production, model, parts, whole):
    def squared(orders):
        process = wsu2.Process(f"{production} {orders}, w+ > e+ ve", wsu2.Model.standard(**model))
        return process.squared(process.random_points(900, 3, seed=5))

    values = list(map(squared, parts))
    assert (np.abs(values) > 1e-7 * squared(whole)).all()
    assert sum(values) == pytest.approx(squared(whole), rel=1e-10, abs=0)


def test_off_shell_only_the_denominators_see_the_real_masses():
    """Two-body decays keep their angles, and the production its direction."""
    model = wsu2.Model.standard()
    process = wsu2.Process(WW)
    mW, width = float(model.mW), float(model.width_W)
    factor = (mW * width) ** 2 / ((75**2 - mW**2) ** 2 + (mW * width) ** 2) * 75**2 / mW**2
    expected = process.squared(process.random_points(500, 4, seed=1)) * factor**2
    assert process.squared(off_shell(WW, 500, 4, mW=75)) == pytest.approx(expected, rel=1e-10, abs=0)


def test_below_the_threshold_it_is_zero():
    assert not wsu2.Process(WW).squared(off_shell(WW, 155, 2, mW=75)).any()


def test_a_single_resonance_scales_the_beams():
    text = "u u~ > z, z > e+ e-"
    process = wsu2.Process(text)
    mZ, width = float(process.model.mZ), float(process.model.width_Z)
    factor = (mZ * width) ** 2 / ((85**2 - mZ**2) ** 2 + (mZ * width) ** 2) * 85**2 / mZ**2
    expected = process.squared(process.random_points(None, 2, seed=1)) * factor
    assert process.squared(process.random_points(85, 2, seed=1)) == pytest.approx(expected, rel=1e-10, abs=0)


def test_the_states_of_a_resonance_belong_to_the_frame():
    text = "e+ e- > w+{0} w-, w+ > e+ ve, w- > mu- vm~"
    point = off_shell(WW, 300, 1, mW=78)[0]
    moving = boosted(point, 0.7, (1, 2, 3))
    polarized, summed = wsu2.Process(text), wsu2.Process(WW)
    assert summed.squared(moving) == pytest.approx(summed.squared(point), rel=1e-11, abs=0)
    assert polarized.squared(moving, frame="w+,w-") == pytest.approx(
        polarized.squared(point), rel=1e-11, abs=0
    )
    assert polarized.squared(moving) != pytest.approx(polarized.squared(point), rel=1e-2)


def test_listed_helicities_add_up():
    process = wsu2.Process("u u~ > z z, z > e+ e-, z > d d~")
    point = process.random_points(400, seed=4)[0]
    listed = process.squared(point, "all")
    assert np.count_nonzero(listed) == 8
    assert listed.sum() == pytest.approx(process.squared(point), rel=1e-12, abs=0)
    assert listed.max() == pytest.approx(process.squared(point, process.configurations[listed.argmax()]))


@pytest.mark.parametrize("sqrts", [300, 1e5])
def test_claimed_digits_hold(sqrts):
    text = "e+ e- > z{0} h, z > mu+ mu-, h > e+ ve mu- vm~"
    process = wsu2.Process(text)
    point = off_shell(text, sqrts, 1, mH=125.003, mZ=90)[0]
    exact = process.estimate(point, precision=40)
    assert exact.digits == 40
    for precision, least in (("double", 2), ("auto", 10), ("double-double", 12), ("quad", 32)):
        found = process.estimate(point, precision=precision)
        assert found.digits >= least
        assert error(found.values, exact.values) <= 10.0 ** -int(found.digits)


def test_points_amp_and_ward(tmp_path):
    text = "mu+ mu- > z h, z > u u~, (h > w+{T} w-, w+ > e+ ve)"
    file = tmp_path / "points.yaml"
    assert run("points", text, "--sqrts", 900, "--mh", 300, "--count", 2, "--output", file).exit_code == 0
    content = wsu2.read(file)
    assert content.process == wsu2.Process(text, wsu2.Model.standard(mH=300))
    assert pickle.loads(pickle.dumps(content.process)) == content.process
    found = [float(each["squared"]) for each in document("amp", file)["results"]]
    assert found == pytest.approx(content.process.squared(content.momenta), rel=1e-9, abs=0)
    check = document("ward", file)
    assert check["passed"]
    parts = {row["helicities"].partition(" of ")[2] for row in check["results"] if row["tested"]}
    assert {"mu+ mu- -> Z H", "H -> W+ W-"} <= parts


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("e+ e- > z z, w+ > e+ ve", "no outgoing leg"),
        ("e+ e- > z h, h > w+ w-, w+ > e+ ve", "nest it with brackets"),
        ("e+ e- > z h, h > w+ w-", "h > e+ ve mu- vm~"),
        ("e+ e- > z a, a > e+ e-", "closed"),
        ("e+ e- > z h, (h > z e+ e-, z > mu+ mu-", "does not close"),
        ("e+ e- > z h, z > mu+ mu-)", "not open"),
        ("e+ e- > z h, z > e+ e-, h", "no process"),
        ("e+ e- > z h, z h > e+ e-", "two incoming legs"),
        ("e+ e- > z h, z > e+ e- a a a", "at most 4 products"),
        ("e+ e- > z h, z{0} > e+ e-", "where it is produced"),
        ("e+ e- > z h, z > l+ vl", "no final state"),
        ("e+ e- > z h, z > e+ e-, z > mu+ mu-", "several decays"),
    ],
)
def test_refusals(text, words):
    assert words in refusal("points", text, "--sqrts", 500)


def test_a_resonance_needs_a_width():
    assert "--width-w" in refusal("points", WW, "--sqrts", 500, "--width-w", 0)


def test_what_takes_no_chain():
    process = wsu2.Process(WW)
    point = process.random_points(500, seed=1)[0]
    for ask in (process.amplitude, process.primitive, lambda at: process.scan(at, [600])):
        with pytest.raises(wsu2.InputError, match="chain"):
            ask(point)

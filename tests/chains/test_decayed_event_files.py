"""amp and reweight for Les Houches files whose events have decays."""

import re
from pathlib import Path

import numpy as np
import pytest
from support import refusal, run

import wsu2

pytestmark = pytest.mark.usefixtures("in_tmp")
TEXT = "e+ e- > w+{0} w- z, w+ > l+ vl, w- > d u~"


@pytest.fixture(scope="module")
def events():
    process = wsu2.Process(TEXT)
    return process.events(300, 12, frame="w+,w-", vary=["kappa_V=3"], seed=1, jobs=1, rel_error=0.1)


def with_header(events, lines, *, resonances=True):
    """The events under another generator's header."""
    wsu2.write_events("own.lhe", events)
    text = re.sub(r"(?s)<wsu2>.*</wsu2>", lines, Path("own.lhe").read_text())
    if not resonances:
        text = re.sub(r"(?m)^ *-?24  2 .*\n", "", text).replace("<event>\n9 ", "<event>\n7 ")
    Path("in.lhe").write_text(text)
    return "in.lhe"


def ratios(path, change="kappa_V=3", **keywords):
    done = wsu2.reweight(path, "out.lhe", vary=[f"new: {change}"], jobs=1, **keywords)
    weights = re.findall(r"<wgt id=.new.>(.*?)</wgt>", Path("out.lhe").read_text())
    return np.array(weights, float), done.notes


def test_own_events_get_the_weights_of_their_run(events):
    wsu2.write_events("own.lhe", events)
    assert ratios("own.lhe", helicities="sum")[0] == pytest.approx(events.weights["kappa_V=3"], rel=1e-7)
    assert ratios("own.lhe", helicities="sum", frame="cm")[0] != pytest.approx(
        events.weights["kappa_V=3"], rel=1e-3
    )


@pytest.mark.parametrize("resonances", [True, False])
def test_madgraphs_card_gives_the_chain_and_its_frame(events, resonances):
    card = "generate e+ e- > w+{0} w- z, w+ > lep nu, (w- > j j) @1\n [3,4,5,6] = me_frame"
    found = ratios(with_header(events, card, resonances=resonances), helicities="sum")[0]
    assert found == pytest.approx(events.weights["kappa_V=3"], rel=1e-7)


def test_madspins_decays_come_from_the_records(events):
    content = wsu2.read(with_header(events, "generate e+ e- > w+ w- z\n<madspin>\n</madspin>"))
    assert {str(sample.process) for sample in content.samples} == {
        f"e+ e- -> W+ W- Z, W+ -> {leptons}, W- -> d u~" for leptons in ("e+ ve", "mu+ vm")
    }
    assert (content.momenta == events.momenta).all()


def test_resonances_of_a_full_final_state_make_no_chain(events):
    content = wsu2.read(with_header(events, "generate e+ e- > l+ vl d u~ z"))
    assert all("," not in str(sample.process) for sample in content.samples)


@pytest.mark.slow
def test_lines_within_a_decay_are_left_out_of_the_chain():
    text = "e+ e- -> Z H, H -> e+ ve mu- vm~"
    made = wsu2.Process(text).events(250, 5, seed=1, jobs=1, rel_error=0.1)
    assert str(wsu2.read(with_header(made, f"generate {text}".replace("->", ">"))).process) == text
    content = wsu2.read(with_header(made, "generate e+ e- > z h\n<madspin>\n</madspin>"))
    assert any("(H -> W+ mu- vm~, W+ -> e+ ve)" in str(sample.process) for sample in content.samples)


def test_events_that_fit_no_process_are_refused(events):
    assert "fit no process" in refusal("amp", with_header(events, "generate e+ e- > z h, z > e+ e-"))


def test_an_event_below_the_threshold():
    """Its W are light, as MadEvent's may be. The ratio is continuous there."""
    text = "e+ e- > w+ w-, w+ > e+ ve, w- > mu- vm~"
    made = wsu2.Process(text).events(170, 2, seed=1, jobs=1, rel_error=0.1)
    light = wsu2.Process(text, wsu2.Model.standard(mW=75))
    made.momenta[:] = [light.random_points(sqrts, seed=1)[0] for sqrts in (155, 155 + 2 * (80.419 - 75))]
    wsu2.write_events("own.lhe", made)
    (below, above), notes = ratios("own.lhe", "cW=3")
    assert below == pytest.approx(above, rel=1e-5)
    assert below != pytest.approx(made.cross_section_pb, rel=1e-4)
    assert any("1 event lies below the threshold" in note for note in notes)
    assert "1 event lies below" in run("amp", "own.lhe").stderr


def test_the_frame_of_undecayed_bosons_is_read_back():
    process = wsu2.Process("e+ e- > w+{0} w- z")
    made = process.events(300, 5, frame="w+,z", vary=["kappa_V=3"], seed=1, jobs=1, rel_error=0.1)
    wsu2.write_events("own.lhe", made)
    assert ratios("own.lhe", helicities="sum")[0] == pytest.approx(made.weights["kappa_V=3"], rel=1e-7)


def ratio_of(text, sqrts, change, count=20, **keywords):
    events = wsu2.Process(text).events(sqrts, count, seed=1, jobs=1, rel_error=0.1, **keywords)
    wsu2.write_events("own.lhe", events)
    return wsu2.reweight("own.lhe", "out.lhe", vary=[change]).weights[change].ratio


def test_events_on_shell_follow_the_branching_ratio():
    ratio = ratio_of("e+ e- > z h, h > b b~", 250, "width_H=0.1", mass_window=0)
    assert ratio == pytest.approx(float(wsu2.Model.standard().width_H) / 0.1)


def test_a_peak_that_outgrows_the_events_window_gets_a_warning():
    """With five times the width, 15 widths hold atan(6) / atan(30) = 91% of what they did."""
    lacking = "about 9% of that model lies outside the mass window"
    with pytest.warns(wsu2.AccuracyWarning, match=lacking):
        ratio_of("e+ e- > z h, h > b b~", 250, "width_H=0.0319")
    with pytest.warns(wsu2.AccuracyWarning, match=lacking):
        wsu2.Process("e+ e- > z h, h > b b~").events(250, 20, vary=["width_H=0.0319"], seed=1, rel_error=0.1)


@pytest.mark.filterwarnings("error")
def test_a_resonance_at_a_fixed_energy_has_no_window_to_outgrow():
    ratio = ratio_of("e+ e- > z, z > mu+ mu-", 91.188, "width_Z=24.41404")
    assert ratio == pytest.approx(0.01)


def test_the_filter_of_a_resonance_has_the_events_window():
    """The one diagram is in proportion to kappa_V. Most events lie where 15 widths would take it out."""
    assert ratio_of("e+ e- > vm vm~ h $ z", 500, "kappa_V=2", mass_window=2) == pytest.approx(4)

"""The events of decay chains."""

import numpy as np
import pytest
from support import run

import wsu2


def events_of(text, sqrts, count, **keywords):
    return wsu2.Process(text).events(sqrts, count, seed=1, jobs=1, rel_error=0.02, **keywords)


def assert_share(flags, expected):
    assert abs(np.mean(flags) - expected) < 4 * np.sqrt(expected * (1 - expected) / len(flags))


def test_flavours_follow_the_branching_ratios():
    events = events_of("e+ e- > w+ w-, w+ > l+ vl, w+ > j j", 300, 3000)
    for code, share in ((-11, 1 / 8), (-13, 1 / 8), (2, 3 / 8), (4, 3 / 8)):
        assert_share(events.pdg[:, 2] == code, share)
    is_hadronic = events.pdg[:, 2] > 0
    assert (events.pdg[is_hadronic, 3] == 1 - events.pdg[is_hadronic, 2]).all()
    assert (events.colors[:, 2, 0] == events.colors[:, 3, 1]).all()
    assert ((events.colors[:, 2, 0] > 0) == is_hadronic).all()


def test_helicities_are_correlated_across_decays():
    """Each event's own helicities are drawn in proportion to their |M|^2."""
    process = wsu2.Process("e+ e- > z z, z > e+ e-, z > d d~")
    events = events_of(str(process), 250, 3000)
    listed = process.squared(events.momenta, "all")
    chances = listed / listed.sum(axis=1, keepdims=True)
    symbols = ["".join("+" if each > 0 else "-" for each in row) for row in events.helicities]
    own = chances[np.arange(len(events)), [process.configurations.index(each) for each in symbols]]
    assert abs(own.mean() - (chances**2).sum(axis=1).mean()) < 4 * own.std() / np.sqrt(len(own))


def test_the_record_of_a_nested_chain(tmp_path):
    file = tmp_path / "events.lhe"
    text = "e+ e- > t t~, (t > b w+{0}, w+ > u d~), t~ > b~ w-"
    assert run("events", text, "--sqrts", 500, "--count", 5, "--jobs", 1, "--output", file).exit_code == 0
    for event in file.read_text().split("<event>")[1:]:
        rows = np.array([line.split() for line in event.splitlines()[2:12]], float)
        code, status, mother, _, color, anticolor = rows[:, :6].astype(int).T.tolist()
        assert code == [-11, 11, 6, 24, -6, 5, 2, -1, -5, -24]
        assert status == [-1, -1, 2, 2, 2, 1, 1, 1, 1, 1]
        assert mother == [0, 0, 1, 3, 1, 3, 4, 4, 5, 5]
        assert rows[2:5, 12].tolist() == [9, 0, 9]
        assert color[2] == color[5] == anticolor[4] == anticolor[8] != color[6] == anticolor[7]
        assert anticolor[2] == color[3] == anticolor[3] == color[4] == 0
        assert rows[2, 6:10] == pytest.approx(rows[5:8, 6:10].sum(axis=0))
        assert rows[5, 10] == 4.7
        assert abs(rows[3, 10] - 80.419) < 15 * 2.0476


def test_lines_within_a_decay_are_resonances_too():
    events = events_of("e+ e- > z h, h > e+ ve mu- vm~", 250, 100)
    assert (events.resonances[:, 0] == [25, 0b1111000]).all()
    assert {(24, 0b11000), (-24, 0b1100000)} <= set(map(tuple, events.resonances[:, 1].tolist()))


def test_decays_of_different_lengths_are_refused():
    with pytest.raises(wsu2.InputError, match="different numbers of legs"):
        events_of("e+ e- > z h, h > b b~, h > z e+ e-", 250, 1)


def test_hadronic_decays_follow_the_mixing():
    process = wsu2.Process("e+ e- > w+ w-, w+ > j j", "sm-ckm_no_b_mass")
    events = process.events(300, 4000, seed=1, jobs=1, rel_error=0.05)
    assert_share((events.pdg[:, 2] == 2) & (events.pdg[:, 3] == -3), 0.2253**2 / 2)
    assert_share(events.pdg[:, 2] == 4, 1 / 2)

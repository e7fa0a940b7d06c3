"""Subprocesses that share a matrix element, with masses and mixing."""

import numpy as np
import pytest

import wsu2
from wsu2.beams.kinds import Proton, WholeBeam
from wsu2.beams.pair import Beams
from wsu2.integration.subprocesses import equal_subprocesses
from wsu2.theory.helicities import on_every_w


def groups_of(text, model):
    process = wsu2.Process(f"{text} QCD=0", model, define=["p = p / g", "j = p"])
    legs = process.reaction.particles
    sides = [Proton(None, "P", leg.members) if leg.members else WholeBeam(leg, "P") for leg in legs[:2]]
    return equal_subprocesses(process.setup, on_every_w(process.reaction, "U"), Beams(tuple(sides), 1000))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("text", "model"),
    [
        ("p p > w+ w+ j j", "sm-ckm_no_b_mass"),
        ("p p > w+ w- j j", "sm-no_b_mass"),
        ("p p > w+ w-", "sm-ckm_no_b_mass"),
        ("p p > w+ z", "sm-ckm"),
        ("mu+ mu- > vl vl~ l+ l-", "sm-c_mass"),
    ],
)
def test_within_a_group_the_squares_follow_the_strengths(text, model):
    groups = groups_of(text, model)
    assert max(map(len, groups)) > 1
    for group in groups:
        members = [wsu2.Process(each.reaction.as_written, model) for each in group]
        point = members[0].random_points(700, seed=1)[0]
        squares = np.array([each.squared(point, averaged=True) for each in members])
        ratios = squares / [each.strength for each in group]
        np.testing.assert_allclose(ratios, ratios[0], rtol=1e-7)


def test_b_shares_with_d_and_s_unless_it_can_become_a_top():
    def company_of_b(text):
        groups = [{each.reaction.names[0] for each in group} for group in groups_of(text, "sm-no_b_mass")]
        return next(group for group in groups if "b" in group)

    assert company_of_b("p p > z z") == {"d", "s", "b"}
    assert company_of_b("p p > w+ w-") == {"b"}


def test_a_sum_over_mixed_flavours_has_the_entries_of_the_matrix():
    """With massless quarks, each row of a unitary matrix adds up to 1."""
    text = "e+ ve > j j"
    mixed = wsu2.Process(text, "sm-zeromass_ckm").cross_section(200, seed=1)
    plain = wsu2.Process(text, "sm-no_masses").cross_section(200, seed=1)
    assert abs(mixed.cross_section_pb - plain.cross_section_pb) < 4 * np.hypot(mixed.error_pb, plain.error_pb)
    by_quarks = {frozenset(name.split()[3:]): each for name, each in mixed.subprocesses.items()}
    cabibbo, allowed = (by_quarks[frozenset(["u", lower])].cross_section_pb for lower in ("s~", "d~"))
    assert cabibbo / allowed == pytest.approx(0.2253**2 / (1 - 0.2253**2), rel=0.02)

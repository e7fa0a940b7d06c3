"""What p, j, l+ and vl stand for."""

import itertools
from collections import Counter

import numpy as np
import pytest

import wsu2
from wsu2.beams.kinds import Proton, WholeBeam
from wsu2.beams.pair import Beams
from wsu2.integration.subprocesses import equal_subprocesses
from wsu2.theory.diagrams.selection import note_on_default
from wsu2.theory.helicities import on_every_w


def groups_of(text):
    reaction = wsu2.Process(text).reaction
    sides = [Proton(None, "P") if leg.members else WholeBeam(leg, "P") for leg in reaction.particles[:2]]
    return equal_subprocesses(wsu2.Process(text).setup, on_every_w(reaction, "U"), Beams(tuple(sides), 1000))


@pytest.mark.parametrize("text", ["p p > w+ w+ j j", "p p > h j j", "e+ e- > l+ e+ l- l-"])
def test_each_state_counts_once(text):
    """Against all assignments of flavours that make a valid process."""
    expected = set()
    for names in itertools.product(*(p.members or [p.name] for p in wsu2.Process(text).reaction.particles)):
        try:
            wsu2.Process(" ".join([*names[:2], ">", *names[2:]]))
        except wsu2.InputError as error:
            if "loops" not in str(error):
                continue
        expected.add((names[:2], tuple(sorted(names[2:]))))
    found = Counter()
    for reaction, beam_orders, _ in itertools.chain(*groups_of(text)):
        for beams in [reaction.names[:2], reaction.names[1::-1]][:beam_orders]:
            found[beams, tuple(sorted(reaction.names[2:]))] += 1
    assert found == Counter(expected)


@pytest.mark.parametrize(("text", "count"), [("p p > w+ w+ j j", 7), ("mu+ mu- > vl vl~ h", 2)])
def test_a_group_has_one_matrix_element_and_no_two_groups_share_one(text, count):
    groups = groups_of(text)
    point = wsu2.Process(str(groups[0][0].reaction)).random_points(700, seed=1)[0]
    values = [[wsu2.Process(str(each.reaction)).squared(point) for each in group] for group in groups]
    for group in values:
        np.testing.assert_allclose(group, group[0], rtol=1e-10)
    assert len({f"{group[0]:.6e}" for group in values}) == len(groups) == count


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("u u > d d w+ w+", True),
        ("u c > u c", True),
        ("e+ e- > u u~ d d~", True),
        ("u d~ > c s~", False),
        ("u u > u u h", False),
        ("u u~ > w+ w- z", False),
    ],
)
def test_which_subprocesses_have_diagrams_with_gluons(text, expected):
    setup = wsu2.Process(text).setup
    assert (note_on_default(setup.reaction, [setup]) is not None) == expected


def test_a_name_in_a_cut_or_a_histogram_takes_only_its_own_flavour():
    process = wsu2.Process("ta+ ta- > l+ l-")
    found = process.cross_section(
        200, cuts="cos_theta(e+) > 0", histograms=[("cos_theta(mu+)", [-1, 0, 1])], seed=1
    )
    backward, forward = found.histograms["cos_theta(mu+)"].values()
    electrons = found.subprocesses["ta+ ta- -> e+ e-"]
    assert backward + forward == pytest.approx(found.subprocesses["ta+ ta- -> mu+ mu-"].cross_section_pb)
    assert electrons.cross_section_pb == pytest.approx(forward, rel=0.04)

"""A W that sheds a very soft neutrino pair all but touches its pole, yet the cross section is finite."""

import pytest

import wsu2


# The first seed comes within rounding of the pole, and the second gives a neutrino no energy.
@pytest.mark.parametrize("seed", [0, 17])
def test_fusion_without_cuts_is_a_little_above_madevent_with_a_cut_on_the_neutrinos(seed):
    found = wsu2.Process("mu+ mu- > vm vm~ w+ w-").cross_section(3000, rel_error=0.02, seed=seed)
    # MadEvent has 0.1240 pb for m(vm,vm~) > 150, and 0.0324 pb for W+ W- Z, of which 6.7% is Z -> vm vm~.
    assert abs(found.cross_section_pb - (0.1240 + 0.067 * 0.0324)) < 0.002 + 4 * found.error_pb

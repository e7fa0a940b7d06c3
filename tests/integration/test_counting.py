"""Which points a cross section counts, and how often."""

import numpy as np
import pytest
import toy_densities
from integration.test_leptons import quadrature

import wsu2


@pytest.mark.parametrize("text", ["e+ e- > z z", "ve ve > ve ve", "ve ve > vl vl"])
def test_two_identical_particles_count_half(text):
    process = wsu2.Process(text.replace("vl", "ve"))
    beam_states = 1 if text.startswith("ve") else 4  # a neutrino has one helicity
    expected = quadrature(process, 300, "sum") / beam_states / 2
    found = wsu2.Process(text).cross_section(300, seed=1)
    assert abs(found.cross_section_pb - expected) < 4 * found.error_pb


def test_a_cut_on_the_leading_particle_leaves_the_others_free(tmp_path):
    """The sampler takes the partons' least energy from cuts that are text, and nothing from a function."""

    def leading(momenta):
        return np.hypot(momenta[:, 2:, 1], momenta[:, 2:, 2]).max(axis=1) > 250

    process = wsu2.Process("p p > w+ h h")
    pdf = toy_densities.write_set(tmp_path)
    as_text, as_function = (
        process.cross_section(1200, cuts=[cut], pdf=pdf, rel_error=0.03, seed=1)
        for cut in ("pt(all[1]) > 250", leading)
    )
    error = np.hypot(as_text.error_pb, as_function.error_pb)
    assert abs(as_text.cross_section_pb - as_function.cross_section_pb) < 4 * error

"""A plot of a cross section says what it shows. Matplotlib keeps each text as a comment of the SVG."""

import pytest
from support import run


def plotted(folder, process, *options):
    run("xsec", process, "--sqrts", 500, "--rel-error", 0.2, "--plot", folder / "a.svg", *options)
    return (folder / "a.svg").read_text()


@pytest.mark.slow
def test_each_term_of_mixed_orders_has_a_curve(tmp_path):
    text = plotted(tmp_path, "u u > u u QED=2", "--cut", "pt(j) > 100", "--histogram", "pt(j)", 100, 250, 3)
    for qcd in (0, 2, 4):
        assert f"term QCD^2=={qcd} QED^2=={4 - qcd}" in text


@pytest.mark.slow
def test_a_chain_is_named_with_its_polarized_resonance(tmp_path):
    assert "Z{0} H" in plotted(tmp_path, "e+ e- > z{0} h, z > mu+ mu-", "--histogram", "pt(h)", 0, 250, 3)

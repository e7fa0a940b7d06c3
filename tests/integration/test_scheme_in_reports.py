"""Reports name the scheme of widths that a run has used."""

import pytest
from support import document, run

import wsu2

QUICK = ("--sqrts", 250, "--seed", 1, "--rel-error", 0.2, "--jobs", 1)
ANNIHILATION = "e+ e- > z vm vm~"


@pytest.mark.parametrize(
    ("options", "scheme"),
    [((), "resonant"), (("--gauge", "unitary"), "overall"), (("--vary", "kappa_V=0.9"), "overall")],
)
def test_each_format_and_the_event_file(options, scheme):
    asked = (ANNIHILATION, *QUICK, *options)
    assert document("xsec", *asked)["width_scheme"] == scheme
    assert f",{scheme}," in run("xsec", *asked, "--format", "csv").stdout
    assert f"{scheme} (" in run("xsec", *asked).stdout
    assert f"{scheme} widths" in run("events", *asked, "--count", 1).stdout


@pytest.mark.slow
def test_each_subprocess_has_its_own():
    result = wsu2.Process("e+ e- > z vl vl~ vt vt~").cross_section(300, seed=1, rel_error=0.5, jobs=1)
    assert result.width_scheme == "overall and resonant"
    assert result.subprocesses["e+ e- -> Z ve ve~ vt vt~"].width_scheme == "overall"
    assert result.subprocesses["e+ e- -> Z vm vm~ vt vt~"].width_scheme == "resonant"


def test_ward_says_that_it_leaves_overall_widths_out():
    points = run("points", "e+ e- > z a vm vm~", "--sqrts", 250, "--seed", 1).stdout
    assert "overall widths" in run("ward", "-", stdin=points).stderr

"""Sets by LHAPDF's numbers, and the command that fetches one."""

import pytest
import toy_densities
from support import document, refusal

from wsu2.beams.parton_densities import parton_densities

DRELL_YAN = (
    "xsec",
    "p p > e+ e-",
    "--sqrts",
    1000,
    "--cut",
    "m(e+,e-) > 60",
    "--rel-error",
    0.1,
    "--seed",
    1,
)


@pytest.fixture(autouse=True)
def installed(tmp_path, monkeypatch):
    toy_densities.write_set(tmp_path)
    (tmp_path / "broken").mkdir()
    (tmp_path / "broken" / "broken.info").write_text("SetIndex: many\n")
    monkeypatch.setenv("LHAPDF_DATA_PATH", str(tmp_path))


@pytest.mark.parametrize(("given", "name"), [(900, "toy"), ("901", "toy/1"), ("900/1", "toy/1")])
def test_a_number_finds_its_set_and_member(given, name):
    assert parton_densities(given).name == name


def test_the_command_takes_a_number():
    assert document(*DRELL_YAN, "--pdf", 901) == document(*DRELL_YAN, "--pdf", "toy/1")


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ("CT18NLO/3", "/CT18NLO.tar.gz"),
        ("331100", "/NNPDF40_nnlo_as_01180.tar.gz"),
        ("902", "awk '$1 <= 902 "),
    ],
)
def test_a_set_that_is_not_installed_comes_with_its_command(given, words, tmp_path):
    message = refusal(*DRELL_YAN, "--pdf", given)
    assert words in message and message.endswith(f"| tar xz -C {tmp_path}\n")


def test_no_command_holds_a_name_that_a_shell_would_act_on():
    assert "curl" not in refusal(*DRELL_YAN, "--pdf", "toy;date")

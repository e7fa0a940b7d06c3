"""The options of --help are grouped."""

import re

import pytest
from support import COMMANDS, run


@pytest.mark.parametrize("name", COMMANDS)
def test_each_option_is_listed_once_in_a_group(name):
    text = run(name, "--help").stdout
    assert "\nParameters of the model:\n" in text
    listed = re.findall(r"(?m)^  (?:-\w, )?(--[\w-]+)", text.partition("\nOptions:\n")[2])
    options = [each for each in COMMANDS[name].params if each.param_type_name == "option" and not each.hidden]
    assert sorted(listed) == sorted(["--help", *(each.opts[0] for each in options)])


def test_the_energy_and_the_cuts_come_first_and_the_parameters_late():
    sections = dict(re.findall(r"(?ms)^([A-Z][^\n]*):\n(.*?)(?:\n\n|\Z)", run("xsec", "--help").stdout))
    assert list(sections)[:3] == ["Options", "Output", "Beams"]
    assert re.findall(r"(?m)^  (--[\w-]+)", sections["Options"]) == [
        *("--sqrts", "--steps", "--cut", "--histogram", "--rel-error", "--seed")
    ]
    assert "--model" in sections["Model"] and "--mh" in sections["Parameters of the model"]

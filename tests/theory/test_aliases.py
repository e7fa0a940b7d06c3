"""kappa_lambda is another name of kappa_3."""

import dataclasses

import pytest
from support import run

import wsu2


def test_in_python():
    assert wsu2.Model.standard(kappa_lambda=2) == wsu2.Model.standard(kappa_3=2)
    assert wsu2.Model(kappa_lambda=2) == wsu2.Model(kappa_3=2)
    assert dataclasses.replace(wsu2.Model.standard(), kappa_lambda=2).kappa_3 == 2
    with pytest.raises(wsu2.InputError, match="only one"):
        wsu2.Model.standard(kappa_lambda=2, kappa_3=3)


def test_as_an_option_and_in_a_file(tmp_path):
    text = run("points", "Z Z -> H H", "--model", "sm", "--sqrts", 500, "--kappa-lambda", 2.5).stdout
    assert "kappa_3" in text
    path = tmp_path / "point.yaml"
    path.write_text(text.replace("kappa_3", "kappa_lambda"))
    assert wsu2.read(path).process.model.kappa_3 == 2.5
    assert wsu2.read(path, kappa_lambda=4).process.model.kappa_3 == 4

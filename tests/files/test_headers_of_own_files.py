"""What the header of wsu2's own event file says of |M|^2 holds when the file is read."""

import numpy as np
import pytest
from support import run

import wsu2


def written(path, texts, model="sm", **options):
    events = wsu2.Process(texts, model).events(500, 12, rel_error=0.2, seed=1, **options)
    wsu2.write_events(path, events)
    return events


def squares_in(path):
    samples = wsu2.read(path).samples
    numbers = np.concatenate([each.numbers for each in samples])
    squares = np.concatenate([each.process.squared(each.momenta) for each in samples])
    return squares[np.argsort(numbers)]


@pytest.mark.slow
def test_each_process_of_a_sum_keeps_its_own_filter(tmp_path):
    texts = ["e+ e- > ve ve~ h / z", "e+ e- > z h"]
    events = written(tmp_path / "sum.lhe", texts)
    is_fusion = events.process_numbers == 1
    expected = wsu2.Process(texts[0]).squared(events.momenta[is_fusion])
    assert 0 < is_fusion.sum() < len(events)
    np.testing.assert_allclose(squares_in(tmp_path / "sum.lhe")[is_fusion], expected, rtol=1e-8)
    notes = wsu2.reweight(tmp_path / "sum.lhe", tmp_path / "out.lhe", vary="kappa_V=2").notes
    assert any("ratios of those that it keeps" in note for note in notes)


@pytest.mark.slow
def test_a_filter_keeps_its_mass_window(tmp_path):
    """The process has no other diagram, so its events lie just where the default window would give 0."""
    written(tmp_path / "tails.lhe", "e+ e- > vm vm~ h $ z", mass_window=1)
    assert (squares_in(tmp_path / "tails.lhe") > 0).all()


def test_orders_of_operators_that_are_not_applied_are_noted(tmp_path):
    for orders, is_noted in (("NP=0", True), ("NP=1", False)):
        written(tmp_path / "zh.lhe", f"e+ e- > z h {orders}", wsu2.Model.standard(cHW=1e-3))
        assert ("whatever NP" in run("amp", tmp_path / "zh.lhe").stderr) == is_noted

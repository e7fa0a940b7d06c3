"""What the header of wsu2's own event file says of |M|^2 holds when the file is read."""

import numpy as np
import pytest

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

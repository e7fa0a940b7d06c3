"""Public objects and results survive pickling and copying, with every bit."""

import copy
import pickle

import mpmath
import numpy as np
import pytest

import wsu2

PROCESS = wsu2.Process("Z Z -> Z Z")
MOMENTA = PROCESS.events(500, 1, seed=1, rel_error=0.1).momenta[0]


def pickled(value):
    return pickle.loads(pickle.dumps(value))


@pytest.mark.parametrize("again", [pickled, copy.copy, copy.deepcopy])
@pytest.mark.parametrize("precision", ["quad", 50])
def test_long_numbers_keep_every_bit(again, precision):
    before = mpmath.mp.prec
    value = PROCESS.amplitude(MOMENTA, "LLLL", precision=precision)
    assert value != complex(value)
    assert again(value) == value
    assert (again(value.real), again(value.imag)) == (value.real, value.imag)
    values = PROCESS.amplitude([MOMENTA] * 2, "LLLL", precision=precision)
    assert again(again(values)).tolist() == values.tolist()
    estimate = PROCESS.estimate([MOMENTA], "LLLL", precision=precision)
    assert again(estimate).values.tolist() == estimate.values.tolist()
    assert again(estimate).errors.tolist() == estimate.errors.tolist()
    check = PROCESS.ward(MOMENTA, "LLLL", precision=precision)
    assert again(check) == check
    assert mpmath.mp.prec == before


def test_other_results_and_a_file_that_was_read(tmp_path):
    events = PROCESS.events(500, 5, seed=1, rel_error=0.1)
    assert np.array_equal(pickled(events).momenta, events.momenta)
    waves = wsu2.partial_waves(["Z Z"], [500])
    for each in (PROCESS, PROCESS.model, PROCESS.cross_section(500, seed=1, rel_error=0.1), waves):
        assert repr(pickled(each)) == repr(each)
    wsu2.write_events(tmp_path / "events.lhe", events)
    file = wsu2.read(tmp_path / "events.lhe")
    assert np.array_equal(pickled(file).momenta, file.momenta)
    for old, new in zip(file.samples, pickled(file).samples, strict=True):
        assert (new.points.place(0), new.points.exact_row(0)) == (
            old.points.place(0),
            old.points.exact_row(0),
        )


@pytest.mark.parametrize("again", [pickled, copy.copy, copy.deepcopy])
def test_a_process_is_a_value(again):
    same = again(PROCESS)
    assert same == PROCESS == wsu2.Process("Z Z > Z Z", wsu2.Model())
    assert len({same, PROCESS, wsu2.Process("Z Z -> Z Z", "sm"), PROCESS.setup}) == 3
    assert wsu2.Process("Z Z -> Z Z", convention="helas") != PROCESS
    assert same.squared(MOMENTA) == pytest.approx(PROCESS.squared(MOMENTA))
    for name in ("reaction", "model", "convention", "setup"):
        with pytest.raises(AttributeError):
            setattr(same, name, None)

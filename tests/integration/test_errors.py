"""The error of a smooth integrand, whose variance comes from a few jumps of the weight."""

import numpy as np
import pytest

import wsu2


@pytest.mark.parametrize(("text", "sqrts"), [("e+ e- > mu+ mu-", 91.188), ("e+ e- > z h", 250)])
def test_the_error_hardly_depends_on_the_seed(text, sqrts):
    """An error that is itself uncertain gives the pulls long tails. benchmarks/pulls.py counts those."""
    process = wsu2.Process(text)
    errors = [process.cross_section(sqrts, seed=seed, jobs=1).error_pb for seed in range(20)]
    assert np.std(np.log(errors)) < 0.12

"""The error of a smooth integrand, whose variance comes from a few jumps of the weight."""

import numpy as np

import wsu2


def test_the_error_hardly_depends_on_the_seed():
    """An error that is itself uncertain gives the pulls long tails. benchmarks/pulls.py counts those."""
    process = wsu2.Process("e+ e- > mu+ mu-")
    errors = [process.cross_section(91.188, seed=seed, jobs=1).error_pb for seed in range(20)]
    assert np.std(np.log(errors)) < 0.15

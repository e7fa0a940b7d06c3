"""The running sums behind the summary of a reweighting."""

import numpy as np
import pytest

from wsu2.studies.reweighting import WeightSums


def test_the_error_of_a_ratio_is_the_scatter_of_the_events_ratios():
    """For equal weights it is the error of a mean, and a constant ratio has none."""
    ratios = np.array([0.5, 1.0, 4.0, 2.5, 2.0])
    sums = WeightSums(2)
    for batch in (ratios[:2], ratios[2:]):
        own = np.full(len(batch), 2.0)
        sums.add(own, np.column_stack([own * batch, own * 3]))
    scattered, constant = sums.summaries(["scattered", "constant"], None)
    assert scattered.ratio_error == pytest.approx(ratios.std() / np.sqrt(len(ratios)))
    assert (constant.ratio, constant.ratio_error) == (3, 0)

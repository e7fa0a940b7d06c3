"""The tail of a sample's weights, on distributions whose tail is known."""

import numpy as np
import pytest

from wsu2.studies.weight_checks import UnreachedTail

SHARES = (np.arange(1000) + 1) / 1000


def size(ratios, events=1000):
    tail = UnreachedTail(1)
    for batch in (ratios[::2], ratios[1::2]):
        tail.add(np.full(len(batch), 3.0), batch[:, np.newaxis])
    return tail.sizes(events)[0]


def test_a_power_law_is_followed_beyond_the_sample():
    """The integral of c p^(-3/2) from 1e-4 to 1e-2 is 180 c."""
    assert size(5 + 1e-3 * SHARES**-1.5) == pytest.approx(0.18, rel=0.1)


def test_what_has_no_unreached_tail():
    assert size(np.full(1000, 2.0)) == 0
    assert size(SHARES**-0.3) == 0
    assert size(np.minimum(SHARES**-2, 300)) == 0
    assert size(SHARES**-1.5, events=10**6) == 0

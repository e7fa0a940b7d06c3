"""The analytic kind of alpha_s, against LHAPDF 6.5.5."""

import numpy as np
import pytest

import wsu2
from wsu2.beams.metadata import Metadata
from wsu2.beams.strong_coupling import strong_coupling

INFO = """AlphaS_Type: analytic
AlphaS_MZ: 0.118
AlphaS_OrderQCD: 2
AlphaS_Lambda3: 0.33
AlphaS_Lambda4: 0.29
AlphaS_Lambda5: 0.21
"""
SCALES = np.array([1.2, 4.19, 4.5, 1000])  # the second is the bottom's default threshold
LHAPDF = {
    "": [0.383802991, 0.216864018, 0.215376187, 0.086141072],
    "AlphaS_OrderQCD: 0": [0.118, 0.118, 0.118, 0.118],
    "AlphaS_OrderQCD: 1": [0.540774789, 0.282329539, 0.26741253, 0.096776913],
    "AlphaS_OrderQCD: 3": [0.402331199, 0.224525168, 0.219694408, 0.086886288],
    "AlphaS_OrderQCD: 4": [0.412177653, 0.225100859, 0.22061759, 0.086869846],
    "NumFlavors: 4": [0.383802991, 0.216864018, 0.211900898, 0.080842302],
    "NumFlavors: 4\nFlavorScheme: fixed": [0.386664403, 0.216864018, 0.211900898, 0.080842302],
    "MBottom: 4.75": [0.383802991, 0.216864018, 0.211900898, 0.086141072],
}


def coupling_with(entries):
    return strong_coupling(Metadata.from_lines((INFO + entries).splitlines()))


@pytest.mark.parametrize("entries", LHAPDF)
def test_values(entries):
    """LHAPDF rounds the beta function's coefficients, those of four loops most."""
    tolerance = 1e-5 if entries == "AlphaS_OrderQCD: 4" else 2e-8
    np.testing.assert_allclose(coupling_with(entries)(SCALES), LHAPDF[entries], rtol=tolerance)


@pytest.mark.parametrize(
    ("entries", "words"),
    [
        ("AlphaS_Type: ode", "only 'ipol' and 'analytic' are read"),
        ("AlphaS_Lambda4:", "a Lambda for each number of flavours"),
        ("AlphaS_Lambda4: 0", "needs a positive"),
        ("FlavorScheme: fixed\nNumFlavors: 6", "AlphaS_Lambda6 is missing"),
        ("AlphaS_Lambda3: 1.2", "no value at 1.2 GeV"),
    ],
)
def test_refusals(entries, words):
    with pytest.raises(wsu2.InputError, match=words):
        coupling_with(entries)(SCALES)

"""The analytic and the solved kind of alpha_s, against LHAPDF 6.5.5."""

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
    ("entries", "expected"),
    [
        ("AlphaS_OrderQCD: 1", [0.2677114, 0.1730835, 0.1255676]),
        ("AlphaS_OrderQCD: 3", [0.30022, 0.1781452, 0.1259808]),
        ("AlphaS_OrderQCD: 4", [0.3015294, 0.1782306, 0.1259855]),
        ("AlphaS_OrderQCD: 3\nNumFlavors: 5\nMBottom: 4.75", [0.3020182, 0.1781452, 0.1259808, 0.1000649]),
        ("NumFlavors: 4\nFlavorScheme: fixed", [0.3404579, 0.1875679, 0.1268047, 0.0986445]),
    ],
)
def test_solved_values(entries, expected):
    """LHAPDF interpolates its solution between few scales, which costs it digits at the lowest."""
    scales = np.array([2.0, 10, 60, 300])[: len(expected)]
    np.testing.assert_allclose(coupling_with(f"AlphaS_Type: ode\n{entries}")(scales), expected, rtol=1e-4)


def test_the_solution_above_the_top_has_six_flavours():
    """At one loop, 1 / alpha_s grows by (33 - 2 nf) / (12 pi) for each unit of ln Q^2."""
    low, high = 1 / coupling_with("AlphaS_Type: ode\nAlphaS_OrderQCD: 1")(np.array([300.0, 3000]))
    assert high - low == pytest.approx(21 / (12 * np.pi) * np.log(100), rel=1e-6)


@pytest.mark.parametrize(
    ("entries", "words"),
    [
        ("AlphaS_Type: guess", "only 'ipol', 'analytic' and 'ode' are read"),
        ("AlphaS_Type: ode\nAlphaS_OrderQCD: 5", "at most four loops"),
        ("AlphaS_Lambda4:", "a Lambda for each number of flavours"),
        ("AlphaS_Lambda4: 0", "needs a positive"),
        ("FlavorScheme: fixed\nNumFlavors: 6", "AlphaS_Lambda6 is missing"),
        ("AlphaS_Lambda3: 1.2", "no value at 1.2 GeV"),
    ],
)
def test_refusals(entries, words):
    with pytest.raises(wsu2.InputError, match=words):
        coupling_with(entries)(SCALES)

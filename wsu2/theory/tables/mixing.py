"""The quarks' mixing matrix, which is exactly unitary.

Wolfenstein's parameters give s12 = lambda, s23 = A lambda^2 and s13 exp(-i delta) = A lambda^3 (rho - i eta).
"""

from wsu2.numerics.complex import Complex
from wsu2.theory.tables.constants import Values
from wsu2.theory.tables.couplings import Coupling

MIXING = "ckm_lambda"  # the switch that lets generations mix
THIRD_GENERATION = "ckm_A"  # the one that lets the third take part, and brings in the phase
_ROWS = ("u", "c", "t")
_COLUMNS = ("d", "s", "b")


def _matrix(values: Values) -> list[list[Complex]]:
    one = values.real(1)
    s12, A, rho, eta = map(values.parameter, ("ckm_lambda", "ckm_A", "ckm_rho", "ckm_eta"))
    s23 = A * s12 * s12
    size = s23 * s12
    s13_phase = size * (rho + eta.times_i())  # s13 exp(i delta)
    c12 = (one - s12 * s12).root()
    c23 = (one - s23 * s23).root()
    c13 = (one - size * size * (rho * rho + eta * eta)).root()
    return [
        [c12 * c13, s12 * c13, size * (rho - eta.times_i())],
        [-s12 * c23 - c12 * s23 * s13_phase, c12 * c23 - s12 * s23 * s13_phase, s23 * c13],
        [s12 * s23 - c12 * c23 * s13_phase, -c12 * s23 - s12 * c23 * s13_phase, c23 * c13],
    ]


def _entry(values: Values, row: int, column: int, is_conjugate: bool) -> Complex:
    real, imaginary = _matrix(values)[row][column].parts(values.number(0))
    return Complex.of(real, -imaginary if is_conjugate else imaginary)


def mixes(upper: str, lower: str) -> bool:
    return upper in _ROWS and lower in _COLUMNS


def entry(upper: str, lower: str, is_conjugate: bool) -> Coupling:
    """V stands in the term that makes the upper quark from the lower, and its conjugate in the other."""
    is_real = (upper, lower) in (("u", "d"), ("u", "s"), ("c", "b"), ("t", "b"))
    arguments = _ROWS.index(upper), _COLUMNS.index(lower), is_conjugate
    return Coupling(_entry, arguments, complex_with=() if is_real else (THIRD_GENERATION,))


def needs(upper: str, lower: str) -> frozenset[str]:
    """The parameters without which an entry vanishes."""
    row, column = _ROWS.index(upper), _COLUMNS.index(lower)
    if row == column:
        return frozenset()
    return frozenset({MIXING} if max(row, column) < 2 else {MIXING, THIRD_GENERATION})

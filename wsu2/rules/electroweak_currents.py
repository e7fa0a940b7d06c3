"""The legs and the propagators of the Standard Model's bosons, which is where the gauges differ.

With rho = n - c = phi^+ phi - v^2 / 2 and v = 2 mW, the quadratic form in the products of `electroweak.py` is

    2 y+ y- - x+ x- - (z+ S- + z- S+) / 2 - w^2 / 2 - 2 w tt + rho (w + tt + bb) / 2 - (n + c) tb / 2 - V(rho)

A product's field is the derivative of this form with respect to the product of the opposite charge.
"""

from wsu2.numerics.arithmetic import Number
from wsu2.numerics.complex import settled
from wsu2.numerics.vectors import Vector, add_times, lowered, plus, times
from wsu2.rules.constants import Constants
from wsu2.rules.electroweak import CHARGED, NEUTRAL, SCALAR, SCALAR_WITH_POTENTIAL, Scalar
from wsu2.rules.parts import NUMBER, Fields, part
from wsu2.rules.unitary import massive


def _charged_leg(W: Vector, chi: Number, shares: Fields, p: Vector, c: Constants) -> Fields:
    """The sign of a longitudinal leg's Goldstone field is opposite to that of a Z."""
    return W, -chi, c.zero, c.mW * chi, c.zero


def _charged_current(sums: Fields, q: Vector, propagator: Number, photon: Number, c: Constants) -> Fields:
    """W = J / (q^2 - mW^2) and chi = (K - v z / 2) / (q^2 - mW^2), and S gains v chi."""
    J, K, x, z, S = sums
    chi = propagator * (K - c.mW * z)
    return times(propagator, J), chi, -x, -0.5 * S - c.mW * chi, -0.5 * z


def _unitary_charged(sums: Fields, q: Vector, propagator: Number, photon: Number, c: Constants) -> Fields:
    J, _, x, z, _ = sums
    return massive(J, q, propagator, c.per_mW * c.per_mW), c.zero, -x, c.zero, -0.5 * z


def _neutral_leg(W: Vector, X: Number, shares: Fields, p: Vector, c: Constants) -> Fields:
    return times(shares[0], W), times(shares[1], W), X


def _mixed(Z: Vector, J3: Vector, J_b: Vector, photon: Number, c: Constants) -> tuple[Vector, Vector]:
    """W3 = cw^2 (A + Z) and b = cw^2 (A - t^2 Z), where Z = W3 - b and A = t^2 (J3 + J_b) / q^2"""
    A = times(c.t2 * photon, plus(J3, J_b))
    return times(c.cw2, plus(A, Z)), times(c.cw2, add_times(A, -c.t2, Z))


def _neutral_current(sums: Fields, q: Vector, propagator: Number, photon: Number, c: Constants) -> Fields:
    """W3 - b = (J3 - t^2 J_b) / (q^2 - mZ^2) and X = K / (q^2 - mZ^2)"""
    J3, J_b, K = sums
    Z = times(propagator, add_times(J3, -c.t2, J_b))
    return *_mixed(Z, J3, J_b, photon, c), propagator * K


def _unitary_neutral(sums: Fields, q: Vector, propagator: Number, photon: Number, c: Constants) -> Fields:
    J3, J_b, _ = sums
    Z = massive(add_times(J3, -c.t2, J_b), q, propagator, c.cw2 * c.per_mW * c.per_mW)
    return *_mixed(Z, J3, J_b, photon, c), c.zero


def _scalar_fields(H: Number, products: Scalar, slope: Number) -> Scalar:
    """`slope` is dV / d rho, and n includes v H."""
    _, w, c, n, tt, tb, bb = products
    half_rho = settled(0.5 * (n - c))
    by_rho = settled(0.5 * (w + tt + bb) - slope)
    return Scalar(
        H=H,
        w=half_rho - w - 2.0 * tt,
        c=-by_rho - 0.5 * tb,
        n=by_rho - 0.5 * tb,
        tt=half_rho - 2.0 * w,
        tb=-0.5 * (n + c),
        bb=half_rho,
    )


def _z_squared(products: Scalar) -> Number:
    """What n multiplies: (W+.W- + (W3 - b)^2 / 2) / 2"""
    return 0.5 * (products.w + products.tt + products.bb - products.tb)


def _stiffness(c: Constants) -> Number:
    """The Standard Model's part of dV / d rho is rho times this, which is mH^2 / v^2 or else 0."""
    return 0.25 * (c.mH2 - c.linear) * c.per_mW * c.per_mW


def _with_higgs(H: Number, products: Scalar, c: Constants) -> Scalar:
    return products._replace(n=settled(products.n + 2.0 * c.mW * H))


def _standard_scalar(H: Number, products: Scalar, c: Constants) -> Fields:
    whole = _with_higgs(H, products, c)
    return _scalar_fields(H, whole, _stiffness(c) * (whole.n - whole.c))


def _scalar_current(sums: Fields, q: Vector, propagator: Number, photon: Number, c: Constants) -> Fields:
    """H = -(K + v dL/dn) / (q^2 - mH^2), where dL/dn lacks the part that is linear in H."""
    products = Scalar(*sums)
    slope = _stiffness(c) * (products.n - products.c)
    H = -propagator * (products.H + 2.0 * c.mW * (_z_squared(products) - slope))
    return _standard_scalar(H, products, c)


def _potential(rho: Number, K_h: Number, hh: Number, c: Constants) -> tuple[Number, Number, Number]:
    """dV / d rho, h and the field of hh = h^2 / 2, for a slope that gains a h + b h^2 + c h^3.

    A multiplier mu keeps rho = v h + hh. At g = 1, b is half of `quadratic`, and c a quarter of `cubic`.
    """
    per_v = 0.5 * c.per_mW
    third = c.quadratic * c.third
    h = per_v * (rho - hh)
    mu = per_v * (c.linear * h + third * hh - K_h)
    return _stiffness(c) * rho + mu, h, mu - third * h - 0.5 * c.cubic * hh


def _general_scalar(H: Number, products: Scalar, K_h: Number, hh: Number, c: Constants) -> Fields:
    whole = _with_higgs(H, products, c)
    slope, h, by_hh = _potential(whole.n - whole.c, K_h, hh, c)
    return *_scalar_fields(H, whole, slope), h, by_hh


def _general_current(sums: Fields, q: Vector, propagator: Number, photon: Number, c: Constants) -> Fields:
    products = Scalar(*sums[:-2])
    K_h, hh = sums[-2:]
    slope, _, _ = _potential(products.n - products.c, K_h, hh, c)
    H = -propagator * (products.H + 2.0 * c.mW * (_z_squared(products) - slope))
    return _general_scalar(H, products, K_h, hh, c)


def _self_couplings(c: Constants) -> tuple[Number, Number]:
    """In the unitary gauge, V = mH^2 H^2 / 2 + cubic H n + quartic n^2 / 2 with n = H^2 / 2."""
    per_v = 0.5 * c.per_mW
    return c.kappa_3 * c.mH2 * per_v, c.kappa_4 * c.mH2 * per_v * per_v


def _unitary_scalar(H: Number, products: Scalar, c: Constants) -> Fields:
    """The vector bosons see kappa_V v H + kappa_2V H^2 / 2 in place of n."""
    cubic, quartic = _self_couplings(c)
    seen = products._replace(n=settled(2.0 * c.kappa_V * c.mW * H + c.kappa_2V * products.n))
    by_n = c.kappa_2V * _z_squared(products) - cubic * H - quartic * products.n
    return _scalar_fields(H, seen, c.zero)._replace(c=c.zero, n=by_n)


def _unitary_higgs(sums: Fields, q: Vector, propagator: Number, photon: Number, c: Constants) -> Fields:
    products = Scalar(*sums)
    cubic, _ = _self_couplings(c)
    source = products.H + 2.0 * c.kappa_V * c.mW * _z_squared(products) - cubic * products.n
    return _unitary_scalar(-propagator * source, products, c)


def _no_products(c: Constants) -> Scalar:
    return Scalar._make([c.zero] * SCALAR.size)


def _charged_closing(sums: Fields, c: Constants) -> Fields:
    return lowered(sums[0]), *sums[1:]


def _neutral_closing(sums: Fields, c: Constants) -> Fields:
    return lowered(sums[0]), lowered(sums[1]), sums[2]


part("doubly charged", NUMBER, current=lambda y, q, propagator, photon, c: y + y)
part("feynman.charged", CHARGED, leg=_charged_leg, current=_charged_current, closing=_charged_closing)
part("unitary.charged", CHARGED, leg=_charged_leg, current=_unitary_charged, closing=_charged_closing)
part("feynman.neutral", NEUTRAL, leg=_neutral_leg, current=_neutral_current, closing=_neutral_closing)
part("unitary.neutral", NEUTRAL, leg=_neutral_leg, current=_unitary_neutral, closing=_neutral_closing)
part(
    "feynman.higgs",
    SCALAR,
    leg=lambda W, H, shares, p, c: _standard_scalar(H, _no_products(c), c),
    current=_scalar_current,
)
part(
    "feynman.higgs with potential",
    SCALAR_WITH_POTENTIAL,
    leg=lambda W, H, shares, p, c: _general_scalar(H, _no_products(c), c.zero, c.zero, c),
    current=_general_current,
)
part(
    "unitary.higgs",
    SCALAR,
    leg=lambda W, H, shares, p, c: _unitary_scalar(H, _no_products(c), c),
    current=_unitary_higgs,
)

"""Laws that any amplitude obeys, on seeded random processes."""

import itertools

import numpy as np
import pytest
from support import all_w, boosted, error, random_case

import wsu2

CASES = pytest.mark.parametrize(("seed", "legs"), list(itertools.product(range(3), range(4, 9))))


@CASES
def test_primitives_are_cyclic_and_reflect_with_a_sign_for_each_w(seed, legs):
    process, momenta, helicities = random_case(seed, legs, self_coupling=bool(seed % 2))
    order = list(np.random.default_rng(seed).permutation(legs) + 1)
    value = process.primitive(momenta, helicities, order, precision="auto")
    sign = (-1) ** (legs - helicities.count("0"))
    assert error(sign * process.primitive(momenta, helicities, order[::-1], precision="auto"), value) < 1e-10
    for start in range(1, legs):
        assert (
            error(
                process.primitive(momenta, helicities, order[start:] + order[:start], precision="auto"), value
            )
            < 1e-10
        )


@CASES
def test_bose_symmetry(seed, legs):
    process, momenta, helicities = random_case(seed, legs, self_coupling=bool(seed % 2))
    order = [1, 0, *np.random.default_rng(seed).permutation(range(2, legs))]
    names = [str(process).replace("->", "").split()[leg] for leg in order]
    shuffled = wsu2.Process(" ".join([*names[:2], "->", *names[2:]]), process.model)
    found = shuffled.amplitude(momenta[order], [helicities[leg] for leg in order], precision="auto")
    assert error(found, process.amplitude(momenta, helicities, precision="auto")) < 1e-10


@pytest.mark.slow
@pytest.mark.parametrize("self_coupling", [False, True])
@pytest.mark.parametrize(("seed", "legs"), [*itertools.product(range(3), range(4, 8)), (1, 8)])
def test_the_gauges_agree_at_100_digits(seed, legs, self_coupling):
    process, momenta, helicities = random_case(10 + seed, legs, self_coupling, sqrts=20_000)
    for method in (process.amplitude, process.primitive):
        feynman, unitary = (
            method(momenta, helicities, precision=100, gauge=gauge) for gauge in ("feynman", "unitary")
        )
        assert error(feynman, unitary) < 1e-40


@pytest.mark.parametrize("legs", [4, 5, 6, 7])
def test_helicity_sums_are_lorentz_invariant(legs):
    process, momenta, _ = random_case(legs, legs, self_coupling=True)
    rotation, _ = np.linalg.qr(np.random.default_rng(legs).normal(size=(3, 3)))
    rotated = np.column_stack([momenta[:, 0], momenta[:, 1:] @ rotation])
    others = np.array([rotated, boosted(momenta, 1.5), boosted(rotated, 2, (1, -2, 3))], dtype=float)
    np.testing.assert_allclose(process.squared(others), process.squared(momenta), rtol=1e-11)


@pytest.mark.parametrize("convention", ["paper", "helas"])
@pytest.mark.parametrize("helicities", ["UUUU0", "TL+U0", "-TTL0"])
def test_a_helicity_sum_is_the_sum_of_its_squares(helicities, convention):
    process = wsu2.Process("W+ Z -> W+ Z H", convention=convention)
    momenta = process.random_points(900, 3, seed=1)
    singles = itertools.product(*({"U": "+-L", "T": "+-"}.get(symbol, symbol) for symbol in helicities))
    expected = sum(abs(process.amplitude(momenta, single)) ** 2 for single in singles)
    np.testing.assert_allclose(process.squared(momenta, helicities), expected, rtol=1e-12)


@pytest.mark.parametrize(
    ("text", "divisor"), [("W W -> W W W", 9 * 6), ("W Z -> W W H", 3 * 2), ("W+ W -> W W Z", 3 * 2)]
)
def test_a_colour_sum_is_the_sum_of_its_squares(text, divisor):
    names = text.replace("->", "").split()
    helicities = ["0" if name == "H" else symbol for name, symbol in zip(names, "+L-LL", strict=True)]
    summed = wsu2.Process(text, colors="sum")
    momenta = summed.random_points(900, seed=2)[0]
    choices = itertools.product(*({"W": "123", "Z": "3"}.get(name, "0") for name in names))
    expected = sum(wsu2.Process(text, colors=colors).squared(momenta, helicities) for colors in choices)
    assert error(summed.squared(momenta, helicities), expected) < 1e-12
    assert error(summed.squared(momenta, helicities, assembly="traces"), expected) < 1e-12
    assert error(summed.squared(momenta, helicities, averaged=True), expected / divisor) < 1e-12


@pytest.mark.parametrize(
    "text", ["W+ W- -> W+ W-", "W+ W+ -> W+ W+ Z", "W- H -> W- Z Z", "W+ W- -> W+ W- W+ W-"]
)
def test_charges_are_combinations_of_colours(text):
    names = text.replace("->", "").split()
    helicities = ["0" if name == "H" else symbol for name, symbol in zip(names, "+L-L+L", strict=False)]
    process = wsu2.Process(text)
    momenta = process.random_points(900, seed=3)[0]

    def components(leg, name):
        if name in ("Z", "H"):
            return [(name, 1)]
        return [("W1", 0.5**0.5), ("W2", 0.5**0.5 * (1j if (name == "W+") == (leg < 2) else -1j))]

    expected = 0
    for choice in itertools.product(*itertools.starmap(components, enumerate(names))):
        legs, factors = zip(*choice, strict=True)
        expected += np.prod(factors) * wsu2.Process(" ".join([*legs[:2], "->", *legs[2:]])).amplitude(
            momenta, helicities
        )
    assert error(process.amplitude(momenta, helicities), expected) < 1e-12


@pytest.mark.parametrize("legs", range(4, 10))
def test_unitarity(legs):
    """With self-couplings E^(n-4) |A| is bounded, and without them |A| does not grow."""
    energies = np.array([1e5, 1e6, 1e7])
    for self_coupling, power in ((True, legs - 4), (False, 0)):
        process = all_w(legs, self_coupling)
        momenta = np.array([process.random_points(sqrts, seed=legs)[0] for sqrts in energies])
        for method in (process.amplitude, process.primitive):
            scaled = abs(method(momenta, "L" * legs)) * energies**power
            assert scaled[0] > 0
            assert (scaled[1:] < 1.1 * scaled[:-1]).all()

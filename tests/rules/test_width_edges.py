"""Where resonant widths begin to apply and to be refused, wherever the legs stand in the process."""

import itertools

import pytest

import wsu2


def squared(text, widths="resonant", **changes):
    process = wsu2.Process(text, wsu2.Model.standard(widths=widths, **changes))
    return process.squared(process.random_points(1000, seed=1)[0])


def orders_of(beams, outgoing):
    """Each beam first, and each outgoing leg first and last."""
    legs = outgoing.split()
    turns = (legs[at:] + legs[:at] for at in range(len(legs)))
    return [" ".join([*pair, ">", *turn]) for pair, turn in itertools.product(both_ways(beams), list(turns))]


def both_ways(beams):
    return beams.split(), beams.split()[::-1]


@pytest.mark.parametrize("text", orders_of("e- a", "ve mu- vm~ z"))
def test_a_resonance_beside_the_only_scattered_fermion_is_refused(text):
    with pytest.raises(wsu2.InputError, match="gauge invariance"):
        squared(text)


@pytest.mark.parametrize("text", orders_of("u d~", "mu+ vm h"))
def test_a_fermion_line_among_the_beams_or_among_the_outgoing_legs_is_not_scattered(text):
    assert squared(text) > 0


def test_a_line_gets_its_width_only_if_it_is_heavier_than_its_products():
    def effect_of_width(mH):
        masses = {"mW": 80, "mZ": 90, "mH": mH, "width_H": 50}
        return abs(squared("z z > w+ w-", **masses) / squared("z z > w+ w-", "none", **masses) - 1)

    assert effect_of_width(160) < 1e-12
    assert effect_of_width(160.001) > 1e-7

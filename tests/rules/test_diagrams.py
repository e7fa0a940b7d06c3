import diagrams
import numpy as np
import pytest
from support import error, random_case, reference

import wsu2


@pytest.mark.parametrize(
    ("self_coupling", "counts"), [(False, [1, 7, 55, 730, 11410]), (True, [1, 7, 55, 745, 11725])]
)
def test_diagram_counts_are_the_papers(self_coupling, counts):
    assert [diagrams.count("W" * legs, self_coupling) for legs in range(3, 8)] == counts


def test_the_diagrams_themselves_give_the_papers_six_w_amplitude():
    case = reference("paper")[3]
    found = diagrams.amplitude("W1 W1 -> W2 W2 W3 W3", np.array(case["input"]["momenta"], float), "+-+LLL")
    assert error(found, complex(*map(float, case["amplitude"]))) < 1e-9


@pytest.mark.slow
@pytest.mark.parametrize("self_coupling", [False, True])
@pytest.mark.parametrize("legs", [4, 5, 6])
@pytest.mark.parametrize("seed", range(6))
def test_both_assemblies_in_both_gauges_equal_the_diagrams(seed, legs, self_coupling):
    process, momenta, helicities = random_case(seed, legs, self_coupling, sqrts=600)
    expected = diagrams.amplitude(str(process), momenta, helicities, self_coupling)
    for assembly in ("recursive", "traces"):
        for gauge in ("feynman", "unitary"):
            assert (
                error(process.amplitude(momenta, helicities, assembly=assembly, gauge=gauge), expected)
                < 1e-10
            )


@pytest.mark.parametrize(
    ("text", "helicities", "mH"),
    [("H -> W+ W-", "0LL", 400), ("H -> Z Z", "0++", 400), ("H -> W+ W- Z", "0+L-", 400)],
)
def test_decays_equal_the_diagrams(text, helicities, mH):
    process = wsu2.Process(text, wsu2.Model(mH=mH))
    momenta = process.random_points(seed=1)[0]
    assert (
        error(process.amplitude(momenta, helicities), diagrams.amplitude(text, momenta, helicities, mH=mH))
        < 1e-11
    )


def test_other_parameters_equal_the_diagrams():
    text, parameters = "W+ H -> W+ Z Z H", {"g": 0.65, "mW": 80.4, "mH": 125.0}
    process = wsu2.Process(text, wsu2.Model(**parameters, higgs_self_coupling=True))
    momenta = process.random_points(700, seed=2)[0]
    expected = diagrams.amplitude(text, momenta, "L0+-L0", True, **parameters)
    assert error(process.amplitude(momenta, "L0+-L0"), expected) < 1e-10


KAPPAS = {"kappa_V": 0.9, "kappa_2V": 1.3, "kappa_3": 2.5, "kappa_4": -1.5}


@pytest.mark.parametrize("kappas", [(), ("kappa_3", "kappa_4"), tuple(KAPPAS)])
@pytest.mark.parametrize(
    ("text", "helicities"),
    [("A W+ -> W+ Z H", "+L-L0"), ("W+ W- -> A H H H", "LL+000"), ("Z Z -> H H", "L+00")],
)
def test_photons_and_kappas_in_both_gauges_equal_the_diagrams(text, helicities, kappas):
    changes = {key: KAPPAS[key] for key in kappas}
    process = wsu2.Process(text, wsu2.Model.standard(**changes), convention="paper")
    momenta = process.random_points(900, seed=3)[0]
    expected = diagrams.amplitude(text, momenta, helicities, theory=diagrams.STANDARD._replace(**changes))
    for gauge in ("feynman", "unitary"):
        assert error(process.amplitude(momenta, helicities, gauge=gauge), expected) < 1e-10


def with_masses(kappa_t=1, width_t=0, widths=(0, 0, 0)):
    fermions = (("t", 173, kappa_t, width_t), ("b", 4.7, 1, 0), ("ta", 1.777, 1, 0))
    return diagrams.STANDARD._replace(fermions=fermions, widths=widths)


NO_WIDTHS = {"widths": "none"}


@pytest.mark.parametrize(
    ("text", "helicities", "changes", "theory"),
    [
        ("W+ W- -> t t~ H", "LL+-0", NO_WIDTHS, with_masses()),
        ("W+ Z -> t b~ H", "LL++0", NO_WIDTHS | {"kappa_t": -0.5}, with_masses(kappa_t=-0.5)),
        ("ta+ ta- -> W+ W- A", "++L-+", NO_WIDTHS, with_masses()),
        pytest.param("t b~ -> t b~ Z", "+--+L", NO_WIDTHS, with_masses(), marks=pytest.mark.slow),
        pytest.param("b b -> b b H", "+---0", NO_WIDTHS, with_masses(), marks=pytest.mark.slow),
        pytest.param(
            "b b~ -> ta+ vt e- ve~",
            "--+--+",
            {},
            with_masses(width_t=1.4915, widths=(2.0476, 2.441404, 0.006382339)),
            marks=pytest.mark.slow,
        ),
    ],
)
def test_massive_fermions_equal_the_diagrams_in_quad(text, helicities, changes, theory):
    process = wsu2.Process(f"{text} QCD=0", wsu2.Model.standard(mtau=1.777, **changes))
    masses = diagrams.leg_masses(process.reaction.names, theory)
    point = diagrams.exactly_on_shell(process.random_points(900, seed=4)[0], masses, incoming=2)
    expected = diagrams.precise_squared(text, point, helicities, theory)
    for gauge in ("feynman", "unitary"):
        found = process.squared(point.astype(str).tolist(), helicities, gauge=gauge, precision="quad")
        assert abs(diagrams.mp.mpf(found) / expected - 1) < 1e-28

import json
import re

import mpmath
import numpy as np
import pytest
from support import EXAMPLES, all_w, as_complex, boosted, error, mp, reference, results, run

import wsu2

SIX_W = wsu2.Process("W1 W1 -> W2 W2 W3 W3")


def all_plus(sqrts):
    return {
        "process": str(SIX_W),
        "helicities": "++++++",
        "momenta": SIX_W.random_points(sqrts, seed=1)[0].tolist(),
    }


@pytest.mark.slow
@pytest.mark.parametrize("legs", range(4, 10))
def test_longitudinal_amplitudes_keep_their_digits_at_any_energy(legs):
    process = all_w(legs, self_coupling=legs % 3 > 0)
    energies = [1.05 * 80 * max(2, legs - 2), 2e3, 1e4, 1e5, 1e6]
    momenta = np.array([process.random_points(sqrts, seed=seed)[0] for seed, sqrts in enumerate(energies)])
    exact = process.amplitude(momenta, "L" * legs, precision=80, gauge="unitary")
    errors = [float(error(*pair)) for pair in zip(process.amplitude(momenta, "L" * legs), exact, strict=True)]
    assert np.median(errors) < 1e-13
    assert max(errors) < 1e-11


def test_auto_raises_the_precision_only_where_it_must():
    content = all_plus(1e6) | {"helicities": ["LLLLLL", "++++++"]}
    easy, hard = results(content)
    assert easy["precision"] == "double" != hard["precision"]
    exact = results(content, "--precision", 100, "--gauge", "unitary")[1]
    assert (
        error(as_complex(hard["amplitude"]), as_complex(exact["amplitude"]))
        < mp.mpf(10) ** -hard["digits"]
        <= 1e-10
    )


def test_auto_keeps_ten_digits_at_every_energy():
    momenta = np.array([all_plus(sqrts)["momenta"] for sqrts in np.geomspace(600, 1e5, 40)])
    assert SIX_W.estimate(momenta, "++++++", precision="auto").digits.min() >= 10


def test_auto_climbs_past_quad():
    content = all_plus(1e10)
    (result,), (exact,) = results(content), results(content, "--precision", 200, "--gauge", "unitary")
    assert int(result["precision"]) > 33
    assert error(as_complex(result["amplitude"]), as_complex(exact["amplitude"])) < 1e-10


def test_double_warns_of_few_digits():
    assert "good digit" in run("amp", "-", "--precision", "double", stdin=json.dumps(all_plus(1e5))).stderr
    assert (
        "good digit" not in run("amp", "-", "--precision", "double", stdin=json.dumps(all_plus(1e3))).stderr
    )
    with pytest.warns(wsu2.AccuracyWarning, match="point 1: .*good digit"):
        SIX_W.amplitude(all_plus(1e5)["momenta"], "++++++")
    with pytest.warns(wsu2.AccuracyWarning, match="good digit"):
        SIX_W.amplitude(all_plus(1e5)["momenta"], "LLLLLL", gauge="unitary")


def test_auto_in_the_api_returns_ordinary_numbers():
    momenta = np.array([all_plus(sqrts)["momenta"] for sqrts in (1e3, 1e6)])
    found = SIX_W.amplitude(momenta, "++++++", precision="auto")
    assert found.dtype == complex
    assert max(map(error, found, SIX_W.amplitude(momenta, "++++++", precision=60))) < 1e-10


@pytest.mark.parametrize("sqrts", [1e3, 5e3, 2e4])
def test_the_table_shows_only_digits_that_hold(sqrts):
    content = all_plus(sqrts)
    table = run("amp", "-", "--precision", "double", stdin=json.dumps(content)).stdout
    exact = results(content, "--precision", 50)[0]["squared"]
    mantissa, exponent, digits = re.search(r"\nsquared +([0-9.]+)e(\S+) +([0-9]+)", table).groups()
    assert len(mantissa.replace(".", "")) == int(digits)
    assert abs(mp.mpf(mantissa) - exact / mp.mpf(10) ** int(exponent)) < 1.5 * mp.mpf(10) ** (1 - int(digits))


def test_nothing_passes_through_a_float():
    """H -> Z Z with equal transverse helicities is g mW in size, whatever the rest."""
    g, mW = "0.1234567890123456789012345678901234567891", "80.12345678901234567890123456789012345678"
    momenta = [
        ["400", 0, 0, 0],
        *(["200", 0, 0, str(sign * mp.sqrt(200**2 - mp.mpf(mW) ** 2))] for sign in (1, -1)),
    ]
    (result,) = results(
        {
            "process": "H -> Z Z",
            "model": {"g": g, "mW": mW, "mH": 400},
            "helicities": "0++",
            "momenta": momenta,
        },
        "--precision",
        90,
    )
    assert error(abs(as_complex(result["amplitude"])), mp.mpf(g) * mp.mpf(mW)) < 1e-88


def test_mpmath_numbers_go_in_and_out_whole_and_its_precision_stays():
    case, before = reference("mixed")[0], mpmath.mp.prec
    momenta = [[mp.mpf(x) for x in row] for row in case["input"]["momenta"]]
    found = wsu2.Process(case["input"]["process"]).amplitude(
        momenta, case["input"]["helicities"], precision=40
    )
    assert isinstance(found, mpmath.mpc)
    assert error(found, as_complex(case["amplitude"])) < 1e-29
    assert mpmath.mp.prec == before


def test_the_self_coupling_note_comes_only_when_it_matters_and_is_unchosen():
    def notes(process, *options):
        content = run("points", process, "--sqrts", 900).stdout
        return run("amp", "-", "--model", "paper", *options, stdin=content).stderr

    assert notes("Z Z -> H H").count("\n") == 1
    assert "self-couplings" in notes("Z Z -> H H")
    assert notes("Z Z -> H H", "--no-higgs-self-coupling") == notes("Z Z -> Z Z") == ""
    assert run("amp", EXAMPLES / "six_w.yaml").stderr == ""


@pytest.mark.parametrize("mH", ["240.01", "240.000001", "240.000000001", "240.000000000001"])
@pytest.mark.parametrize("helicities", ["sum", "0+LL"])
@pytest.mark.parametrize("rapidity", [0, 6])
def test_digits_hold_for_a_decay_near_threshold(mH, helicities, rapidity):
    process = wsu2.Process("H -> W+ W- Z", wsu2.Model(mH=mH))
    momenta = np.array(
        [boosted(point, rapidity, (1, 2, 2)) for point in process.random_points(count=4, seed=1)], float
    )
    found, exact = (
        process.estimate(momenta, helicities, precision=precision) for precision in ("double", 60)
    )
    for value, digits, bound, truth in zip(
        found.values, found.digits, found.errors, exact.values, strict=True
    ):
        assert abs(value - truth) <= (abs(truth) * 10.0**-digits if digits else bound)
        assert digits >= min(13, -mp.log10(error(value, truth)) - 3)


def test_plain_double_warns_of_a_result_that_is_only_rounding():
    k = 493.55850717012265
    forward = [[500, 0, 0, k], [500, 0, 0, -k], [500, k * 1e-8, 0, k], [500, -k * 1e-8, 0, -k]]
    process = wsu2.Process("W+ W- -> W+ W-")
    with pytest.warns(wsu2.AccuracyWarning, match="point 3: .*good digit"):
        process.amplitude([*process.random_points(1000, 2, seed=1), forward], "+-+-")


def test_k_over_mw_is_not_silently_taken_for_the_longitudinal_vector():
    process = wsu2.Process("Z H -> Z H")
    momenta = process.random_points(2e6, seed=1)[0]
    with pytest.warns(wsu2.AccuracyWarning, match="leg 1 .* not transverse"):
        process.estimate(
            momenta,
            polarizations=[momenta[0] / 80, None, [0, -momenta[2, 2], momenta[2, 1], 0], None],
            precision="auto",
        )

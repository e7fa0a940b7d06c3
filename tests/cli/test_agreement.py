"""Each number that `amp` and `scan` print is the API's, and that of the independent sum of diagrams."""

import csv
import io
import itertools
import json
import re
from functools import cache
from typing import NamedTuple

import diagrams
import numpy as np
import pytest
from support import as_complex, document, error, mp, results, run

import wsu2

SQRTS = 500
WIDTHS = {"width_W": 2.0, "width_Z": 2.5, "width_H": 0.01}
COMPLEX_MASSES = diagrams.STANDARD._replace(widths=tuple(WIDTHS.values()))


class Case(NamedTuple):
    text: str
    fixed: str
    summed: str  # `fixed`, with a sum on one outgoing leg
    divisor: int  # of `averaged`, for either
    model: dict = {"name": "sm", "widths": "none"}  # noqa: RUF012
    theory: diagrams.Theory | None = diagrams.STANDARD  # None where the diagrams lack a feature


CASES = {
    "bosons": Case("W+ W- -> Z Z", "LL+-", "LL+U", 2),
    "paper": Case("W+ W- -> Z H", "LL+0", "LLU0", 1, {"name": "paper"}, diagrams.Theory()),
    "leptons": Case("e+ e- -> W+ W-", "+-L+", "+-LU", 1),
    "quark line": Case("u d~ -> W+ A", "-+L+", "-+LU", 9),
    "outgoing quarks": Case("e+ e- -> u u~", "+--+", "+--U", 1),
    "two lines, one flow": Case("u d~ -> c s~", "-+-+", "-+-U", 9),
    "two flows": Case("u u -> u u", "----", "---U", 18),
    "complex masses": Case("u d~ -> e+ ve", "-++-", "-++U", 9, {"name": "sm"} | WIDTHS, COMPLEX_MASSES),
    "resonant": Case("u u~ -> e+ e- H", "-++-0", "-++U0", 9, {"name": "sm", "widths": "resonant"}, None),
    "overall": Case("u u~ -> e+ e- Z", "-++-L", "-++-U", 9, {"name": "sm", "widths": "overall"}, None),
    "operator": Case("u u~ -> W+ W-", "-+++", "-++U", 9, {"name": "sm", "cW": 2}, None),
}
PRECISIONS = ("auto", "double", "double-double", "quad")


@cache
def prepared(name):
    case = CASES[name]
    changes = {key: value for key, value in case.model.items() if key != "name"}
    model = wsu2.Model.standard(**changes) if case.model["name"] == "sm" else wsu2.Model(**changes)
    process = wsu2.Process(case.text, model)
    momenta = process.random_points(SQRTS, seed=1)[0]
    return process, momenta, {"process": case.text, "model": case.model, "momenta": momenta.tolist()}


@cache
def by_diagrams(name, helicities):
    """No case has a transverse incoming boson, so these labels mean the same in each convention."""
    case = CASES[name]
    process, momenta, _ = prepared(name)
    if "U" not in helicities:
        return diagrams.squared(case.text, momenta, helicities, case.theory)
    singles = [each for each in process.configurations if re.fullmatch(_pattern(helicities), each)]
    return sum(by_diagrams(name, each) for each in singles)


def _pattern(helicities):
    return re.escape(helicities).replace("U", ".")


def printed(command, name, helicities, precision, form):
    energies = ("--sqrts", SQRTS, 2 * SQRTS, "--steps", 2) if command == "scan" else ()
    options = ("--helicities", helicities, "--precision", precision, "--format", form)
    result = run(command, "-", *energies, *options, stdin=json.dumps(prepared(name)[2]))
    assert result.exit_code == 0, result.stderr
    return result


def records(command, name, helicities, precision, form):
    """Those at SQRTS, by their helicities."""
    text = printed(command, name, helicities, precision, form).stdout
    if form == "json":
        found = json.loads(text, parse_float=mp.mpf)["results"]
    else:
        found = []
        for row in csv.DictReader(text.splitlines()):
            keys = ("squared", "averaged", "share", "digits", "sqrts")
            record = {key: mp.mpf(row[key]) for key in keys if row.get(key)}
            if row["amplitude_re"]:
                record["amplitude"] = row["amplitude_re"], row["amplitude_im"]
            found.append(record | {"helicities": row["helicities"].lstrip("'")})
    return {record["helicities"]: record for record in found if record.get("sqrts", SQRTS) == SQRTS}


def assert_close(found, expected, tolerance):
    assert abs(mp.mpmathify(found) - mp.mpmathify(expected)) <= tolerance * abs(mp.mpmathify(expected))


def crossed():
    """Every combination. Those in auto are the fast ones."""
    for name, kind, precision in itertools.product(CASES, ("fixed", "summed", "all"), PRECISIONS):
        yield pytest.param(name, kind, precision, marks=() if precision == "auto" else pytest.mark.slow)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*no good digit, and may be zero")  # as some of "all" are
@pytest.mark.parametrize(("name", "kind", "precision"), list(crossed()))
def test_json_and_csv_hold_the_numbers_of_the_api_and_of_the_diagrams(name, kind, precision):
    case = CASES[name]
    process, momenta, _ = prepared(name)
    helicities = "all" if kind == "all" else getattr(case, kind)
    labels = process.configurations if kind == "all" else [helicities]
    estimate = process.estimate(momenta, helicities, precision=precision)
    squares = np.ravel(process.squared(momenta, helicities, precision=precision))
    averages = np.ravel(process.squared(momenta, helicities, averaged=True, precision=precision))
    total = mp.fsum(map(mp.mpmathify, squares))
    checked = case.summed if kind == "summed" else case.fixed
    assert squares[labels.index(checked)] > 0
    for command, form in itertools.product(("amp", "scan"), ("json", "csv")):
        found = records(command, name, helicities, precision, form)
        assert list(found) == list(labels)
        for index, record in enumerate(found.values()):
            if not record["digits"]:
                assert record["squared"] < 1e-25 * total
                continue
            tolerance = 10 ** (2 - mp.mpf(record["digits"]))  # two runs, and a square has a digit fewer
            if command == "scan":  # it rebuilds the point, which moves it by its rounding
                tolerance = max(tolerance, 1e-11)
            assert_close(record["squared"], squares[index], tolerance)
            assert_close(record["squared"], np.ravel(estimate.squared.values)[index], tolerance)
            assert_close(record["averaged"], averages[index], tolerance)
            assert_close(record["averaged"], np.ravel(estimate.averaged.values)[index], tolerance)
            assert_close(record["averaged"] * case.divisor, record["squared"], tolerance)
            assert ("amplitude" in record) == (kind != "summed" and name != "two flows")
            if "amplitude" in record and command == "amp":
                assert_close(as_complex(record["amplitude"]), np.ravel(estimate.values)[index], tolerance)
            if kind == "all":
                assert_close(record["share"], estimate.shares[index], max(tolerance, 1e-15))
                assert_close(record["share"] * total, record["squared"], 1e-11)
        if case.theory:
            assert error(found[checked]["squared"], by_diagrams(name, checked)) < 1e-10
    if kind == "all":  # the kernel's own sum of squares is another way to the colour factor
        assert error(total, process.squared(momenta)) < 1e-11
        assert error(total, estimate.total.values) < 1e-14


@pytest.mark.parametrize("name", CASES)
def test_tables_and_arrays_hold_the_numbers_of_the_api(name):
    case = CASES[name]
    process, momenta, _ = prepared(name)

    def assert_shown(command, helicities, *expected):
        table = printed(command, name, helicities, "auto", "table").stdout
        numbers = [float(text) for text in re.findall(r"-?\d\.\d+e[-+]\d+", table)]
        for value in expected:
            assert any(error(number, value) < 1e-6 for number in numbers), table

    for helicities in (case.fixed, case.summed):
        squared = process.squared(momenta, helicities)
        assert_shown("amp", helicities, squared, squared / case.divisor)
    assert_shown("scan", case.summed, squared, squared / case.divisor)
    assert_shown("amp", "all", process.squared(momenta, case.fixed), process.squared(momenta))
    for helicities in (case.fixed, case.summed, "all"):
        array = np.load(io.BytesIO(printed("amp", name, helicities, "auto", "npy").stdout_bytes))
        expected = process.estimate([momenta], helicities, precision="double-double").values
        np.testing.assert_allclose(array, expected, rtol=1e-9, atol=1e-14 * abs(expected).max())


def test_the_helicities_of_events_have_their_colour_factor(tmp_path):
    process = wsu2.Process("u d~ -> e+ ve", wsu2.Model.standard(**WIDTHS))
    wsu2.write_events(tmp_path / "events.lhe", process.events(200, 2, seed=1))
    found = document("amp", tmp_path / "events.lhe", "--helicities", "event")["results"]
    for record, momenta in zip(found, wsu2.read(tmp_path / "events.lhe").momenta, strict=True):
        expected = diagrams.squared("u d~ -> e+ ve", momenta, record["helicities"], COMPLEX_MASSES)
        assert error(record["squared"], expected) < 1e-8


def test_known_values_of_a_quark_line():
    """They are three times the squared amplitudes, as the diagrams confirm."""
    model = {"name": "sm", "mW": "80.419002445756160", "g": "0.65323293034757996", "widths": "complex"}
    outgoing = np.array([-47.763546604764399, 80.300999778833621, -35.642573563847239])
    momenta = [[100, 0, 0, 100], [100, 0, 0, -100], [100, *outgoing], [100, *-outgoing]]
    content = {"process": "u d~ > e+ ve", "model": model, "helicities": "-++-", "momenta": momenta}
    theory = diagrams.STANDARD._replace(widths=(2.0476, 2.441404, 0.006382339))
    assert error(diagrams.squared("u d~ -> e+ ve", momenta, "-++-", theory), 0.3574210081464734) < 1e-10
    assert error(results(content)[0]["squared"], 0.3574210081464734) < 1e-10
    scan = document("scan", "-", "--sqrts", 200, 400, "--steps", 2, stdin=content)
    assert error(scan["results"][0]["averaged"], 0.039713445349608155) < 1e-10
    process = wsu2.Process("u u~ > w+ w-")
    assert error(process.squared(process.points_at(500, 0.3), "all", precision="auto").sum(), 0.72958) < 1e-4


@pytest.mark.parametrize(("g", "fault"), [("1e-30", "underflows"), ("1e30", "overflows")])
@pytest.mark.parametrize("helicities", ["LLLLL0L0", "all"])
def test_a_square_that_float64_cannot_hold(g, fault, helicities):
    """With n legs, the square goes like g^(2n-4). The amplitude itself still fits."""
    text = "W+ W- -> W+ W- Z H Z H" if helicities != "all" else "W+ W- -> H H H H H H"
    plain = wsu2.Process(text, wsu2.Model(g=1))
    process = wsu2.Process(text, wsu2.Model(g=g))
    momenta = plain.random_points(2000, seed=1)[0]
    expected = [mp.mpf(each) * mp.mpf(g) ** 12 for each in np.ravel(plain.squared(momenta, helicities))]
    content = {"process": text, "model": {"g": g}, "momenta": momenta.tolist()}
    estimate = process.estimate(momenta, helicities)
    for found in (
        np.ravel(process.squared(momenta, helicities, precision="auto")),
        np.ravel(estimate.squared.values),
        [record["squared"] for record in results(content, "--helicities", helicities)],
    ):
        assert max(map(error, found, expected)) < 1e-9
    assert all(0 < each < 1e-6 * max(expected) for each in map(mp.mpf, np.ravel(estimate.squared.errors)))
    for precision in ("double", "double-double"):
        with pytest.raises(wsu2.InputError, match=f"float64 cannot hold this result, which {fault}"):
            process.squared(momenta, helicities, precision=precision)


@pytest.mark.parametrize("command", ["amp", "ward"])
def test_csv_has_the_operators_of_every_document(command):
    content = prepared("bosons")[2] | {"helicities": "LL++"}
    models = [{}, {"fT0": 5}, {"cW": -1, "fS0": 2}]
    text = "\n---\n".join(
        f"# YAML\n{json.dumps(content | {'model': {'name': 'sm'} | each})}" for each in models
    )
    rows = list(csv.DictReader(run(command, "-", "--format", "csv", stdin=text).stdout.splitlines()))
    assert {row["point"] for row in rows} == {"1", "2", "3"}
    for row in rows:
        expected = {"fT0": 0, "cW": 0, "fS0": 0} | models[int(row["point"]) - 1]
        assert {key: float(row[key]) for key in expected} == expected


@pytest.mark.parametrize(("gauge", "scheme"), [("feynman", "resonant"), ("unitary", "overall")])
@pytest.mark.parametrize("command", [("amp",), ("scan", "--sqrts", SQRTS, 2 * SQRTS, "--steps", 2)])
def test_every_format_names_the_widths_that_were_used(command, gauge, scheme):
    content = run("points", "e+ e- > mu+ mu- z", "--sqrts", SQRTS, "--seed", 1).stdout
    arguments = (*command, "-", "--gauge", gauge)
    report = document(*arguments, stdin=content)
    named = document(*arguments, "--widths", scheme, stdin=content)
    assert error(report["results"][0]["squared"], named["results"][0]["squared"]) < 1e-12
    assert report["width_scheme"] == scheme
    rows = csv.DictReader(run(*arguments, "--format", "csv", stdin=content).stdout.splitlines())
    assert {row["width_scheme"] for row in rows} == {scheme}
    assert re.search(f"widths +{scheme}", run(*arguments, stdin=content).stdout)

"""Every cross section that xsec prints is the library's, in JSON, in CSV and in the table."""

import csv
import itertools
import json
import re
from decimal import Decimal

import numpy as np
import pytest
from support import run

import wsu2

PROCESS = "e+ e- > w+ w-"
ENERGIES = (500, 900)
EDGES = (-np.inf, -0.9, 0, 0.9, np.inf)
OPTIONS = (
    *("xsec", PROCESS, "--sqrts", *ENERGIES, "--steps", 2, "--rel-error", 0.05, "--seed", 1),
    *("--vary", "cW=2,-3", "--expand", "cW,cHW", "--histogram", "cos_theta(W+)", -0.9, 0.9, 2),
)


@pytest.fixture(scope="module")
def expected():
    """For each energy and each variation or term: the total and then the bins, with their errors."""
    found = {}
    for sqrts in ENERGIES:
        central = wsu2.Process(PROCESS).cross_section(
            sqrts,
            vary="cW=2,-3",
            expand="cW,cHW",
            histograms=[("cos_theta(W+)", -0.9, 0.9, 2)],
            rel_error=0.05,
            seed=1,
        )
        variations = dict(zip(("cW=2", "cW=-3"), central.variations, strict=True))
        for name, each in ({"": central} | variations | central.expansion).items():
            (histogram,) = each.histograms.values()
            bins = zip(histogram.values(flow=True), histogram.variances(flow=True) ** 0.5, strict=True)
            found[sqrts, name] = [(each.cross_section_pb, each.error_pb), *bins]
    # Only the term without operators equals the central model.
    totals = [rows[0][0] for rows in found.values() if rows[0][0]]
    assert len(set(totals)) == len(totals) - len(ENERGIES) >= 10, "a mix-up must show"
    return found


def assert_same(found, expected):
    assert list(found) == list(expected)
    for key, rows in expected.items():
        np.testing.assert_allclose(found[key], rows, rtol=1e-12, err_msg=str(key))


def test_json(expected):
    found = {}
    for result in json.loads(run(*OPTIONS, "--format", "json").stdout)["results"]:
        named = {"": result} | {f"cW={each['changes']['cW']:g}": each for each in result["variations"]}
        for name, each in (named | {each["term"]: each for each in result["expansion"]}).items():
            (bins,) = each["histograms"]
            found[result["sqrts"], name] = [
                (each["cross_section_pb"], each["error_pb"]),
                (bins["underflow_pb"], bins["underflow_error_pb"]),
                *zip(bins["cross_section_pb"], bins["error_pb"], strict=True),
                (bins["overflow_pb"], bins["overflow_error_pb"]),
            ]
    assert_same(found, expected)


def test_csv(expected):
    found = {}
    rows = csv.DictReader(run(*OPTIONS, "--format", "csv").stdout.splitlines())
    for key, group in itertools.groupby(
        rows, lambda row: (float(row["sqrts"]), row["variation"] + row["term"].lstrip("'"))
    ):
        total, *bins = group
        assert total["observable"] == ""
        assert [(float(row["low"]), float(row["high"])) for row in bins] == list(itertools.pairwise(EDGES))
        found[key] = [(float(row["cross_section_pb"]), float(row["error_pb"])) for row in (total, *bins)]
    assert_same(found, expected)


def test_the_table(expected):
    found = {key: [] for key in expected}
    number = r"(-?[0-9.]+e[-+][0-9]+|0)"
    _, totals, *tables = run(*OPTIONS).stdout.split("\n\n")
    for sqrts, *cells in re.findall(rf"([0-9]+) +{number} \+- {number}", totals):
        found[int(sqrts), ""].append(cells)
    for table in tables:
        heading, _, *rows = table.splitlines()
        title, sqrts = re.fullmatch(r"(.*) at ([0-9]+) GeV", heading).groups()
        histogram = re.fullmatch(r"cos_theta\(W\+\)(?: with |, term |)(.*)", title)
        for row in rows:
            if histogram:
                found[int(sqrts), histogram[1]].append(row.rstrip("#- ").split()[-2:])
                continue
            name, *cells, ratio = row.split()
            found[int(sqrts), name].append(cells)
            assert_rounded(ratio, expected[int(sqrts), name][0][0] / expected[int(sqrts), ""][0][0])
    for key, rows in expected.items():
        for text, value in zip(np.ravel(found[key]), np.ravel(rows), strict=True):
            assert_rounded(text, value)


def assert_rounded(text, value):
    last_digit = 10.0 ** Decimal(text).as_tuple().exponent if float(text) else 0
    assert abs(float(text) - value) <= 0.501 * last_digit

"""Angles, frames, and every helicity at once."""

import json

import numpy as np
import pytest
from support import as_complex, boosted, document, error, refusal, results, run

import wsu2

ZZ, FIVE = wsu2.Process("W+ W- -> Z Z"), wsu2.Process("W+ A -> W+ Z H", "sm")


def test_a_point_from_an_angle():
    points = wsu2.Process("W+ A -> W+ H", "sm").points_at([[500], [900]], [1, 0.6, -1])
    assert points.shape == (2, 3, 4, 4)
    sizes = np.linalg.norm(points[..., 2, 1:], axis=-1, keepdims=True)
    np.testing.assert_allclose(
        points[0, :, 2, 1:] / sizes[0], [[0, 0, 1], [0.8, 0, 0.6], [0, 0, -1]], rtol=1e-15
    )
    np.testing.assert_allclose(points[1, :, 2:].sum(axis=1), [[900, 0, 0, 0]] * 3, rtol=1e-15)
    assert (points[..., 0, 3] > 0).all()
    written = document("points", ZZ, "--sqrts", 200, "--cos-theta", 1, "--cos-theta", -0.8)["points"]
    assert [np.round(np.array(point["momenta"][2], float), 12).tolist() for point in written] == [
        [100, 0, 0, 60],
        [100, 36, 0, -48],
    ]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((ZZ, "--sqrts", 200, "--cos-theta", 1.1), "from -1 to 1"),
        ((ZZ, "--sqrts", 200, "--cos-theta", 1, "--seed", 1), "neither --count nor --seed"),
        (("W+ W- -> Z Z Z Z", "--sqrts", 900, "--cos-theta", 0), "only a 2 -> 2 point"),
    ],
)
def test_bad_angles(arguments, words):
    assert words in refusal("points", *arguments)


@pytest.mark.parametrize("precision", ["double", "quad"])
def test_the_centre_of_mass_frame_undoes_a_boost(precision, float64_path):
    point = FIVE.random_points(800, seed=1)[0]
    moving, expected = boosted(point, 1.5, (1, -2, 2)).astype(float), FIVE.amplitude(point, "L+-L0")
    assert error(FIVE.amplitude(moving, "L+-L0", frame="cm", precision=precision), expected) < 1e-11
    assert error(FIVE.amplitude(moving, "L+-L0", precision=precision), expected) > 0.01


def test_a_boosted_point_gets_a_note_only_for_single_helicities_in_its_own_frame():
    def report(rapidity, *options, **keys):
        momenta = boosted(ZZ.points_at(500, 0.3), rapidity).astype(float).tolist()
        content = json.dumps({"process": str(ZZ), "model": "paper", "momenta": momenta, **keys})
        result = run("amp", "-", *options, "--format", "json", stdin=content)
        return json.loads(result.stdout)["frame"], "--frame cm" in result.stderr

    assert report(0.001, "--helicities", "LLLL") == ("file", True)
    assert report(1) == report(0, "--helicities", "LLLL") == ("file", False)
    assert (
        report(1, "--frame", "cm", helicities="LLLL")
        == report(1, helicities="LLLL", frame="cm")
        == ("cm", False)
    )


@pytest.mark.parametrize(
    "process", [ZZ, FIVE, wsu2.Process("Z Z -> W+ W- H", "sm", convention="paper")], ids=str
)
def test_all_helicities_are_the_single_ones_and_add_up_to_the_sum(process, float64_path):
    points = process.random_points(700, 2, seed=1)
    listed = process.amplitude(points, "all")
    assert listed.shape == (2, len(set(process.configurations)))
    for at in range(0, listed.shape[1], 4):
        single = process.amplitude(points[1], process.configurations[at], precision="auto")
        assert abs(listed[1, at] - single) < 1e-13 * abs(listed[1]).max()
    np.testing.assert_allclose(
        process.squared(points, "all").sum(axis=1), process.squared(points), rtol=1e-13
    )


def test_the_table_of_all_helicities_has_a_row_and_a_share_for_each():
    content = {"process": str(ZZ), "momenta": ZZ.points_at(500, 0.3).tolist()}
    rows, (total,) = results(content, "--helicities", "all"), results(content)
    assert [row["helicities"] for row in rows] == list(ZZ.configurations) and len(rows) == 81
    assert (
        max(error(row["share"] * total["squared"], abs(as_complex(row["amplitude"])) ** 2) for row in rows)
        < 1e-12
    )
    lines = run("amp", "-", "--helicities", "all", stdin=json.dumps(content)).stdout.splitlines()
    assert max(map(len, lines)) <= 80 and 81 < len(lines) < 100


def test_an_npy_file_holds_an_array_of_amplitudes_or_of_sums(in_tmp):
    points = FIVE.random_points(700, 5, seed=1)
    np.save("in.npy", points)
    options = ("amp", "in.npy", "--process", FIVE, "--model", "sm", "-o", "out.npy")
    for helicities, method in (("sum", FIVE.squared), ("L+-L0", FIVE.amplitude), ("all", FIVE.amplitude)):
        assert run(*options, "--helicities", helicities).exit_code == 0
        np.testing.assert_allclose(
            np.load("out.npy"), method(points, helicities, precision="auto"), rtol=1e-10
        )
    assert "take JSON or CSV" in refusal(*options, "--precision", "quad")
    assert "both amplitudes and sums" in refusal(*options, "--helicities", "sum", "--helicities", "L+-L0")


@pytest.mark.slow
def test_an_npy_file_gets_rescued_values(in_tmp):
    process = wsu2.Process("W+ W- -> W+ W-", "sm")
    points = process.points_at(200, 1 - np.geomspace(1e-11, 1e-2, 200))
    np.save("in.npy", points)
    run("amp", "in.npy", "--process", process, "--model", "sm", "--helicities", "+-+-", "-o", "out.npy")
    assert max(map(error, np.load("out.npy"), process.amplitude(points, "+-+-", precision="quad"))) < 1e-10

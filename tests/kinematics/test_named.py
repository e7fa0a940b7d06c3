"""DataFrames, scikit-hep's vectors and other momenta with named components go by their names."""

from collections import namedtuple

import numpy as np
import pandas as pd
import pytest
import vector
from files.writing import CODES, NAMES, PROCESS, point

import wsu2
from wsu2.kinematics.dataframes import without_table
from wsu2.kinematics.points import as_points

BATCH = np.array([point(1), point(2)])
P = BATCH[0]
E, X, Y, Z = np.moveaxis(BATCH, -1, 0)
COMPONENTS = ["E", "px", "py", "pz"]
SWAP = [1, 0, 4, 2, 3]
process = wsu2.Process(PROCESS)


def taken(momenta):
    points, shape = as_points(process.reaction, without_table(process.reaction, momenta))
    return points.momenta.reshape(*shape, 5, 4)


def long(order=range(5), **more):
    return pd.DataFrame(BATCH[:, order].reshape(-1, 4), columns=COMPONENTS).assign(**more)


def wide(form, stems):
    names = [form(stem, component) for stem in stems for component in COMPONENTS]
    return pd.DataFrame(dict(zip(names, BATCH.reshape(2, -1).T, strict=True))).iloc[:, ::-1]


def wide_with_codes():
    table = pd.DataFrame(
        BATCH[:, SWAP].reshape(2, -1), columns=[f"{c}{n}" for n in "12345" for c in COMPONENTS]
    )
    return table.assign(**{f"id{n}": CODES[NAMES[leg]] for n, leg in enumerate(SWAP, 1)})


Leg = namedtuple("Leg", "px py pz e")
SWAPPED = [NAMES[leg] for leg in SWAP] * 2
BATCHES = {
    "a row a leg": lambda: long()[["pz", "py", "px", "E"]].assign(weight=0.5),
    "no names": lambda: pd.DataFrame(BATCH.reshape(-1, 4)),
    "codes": lambda: long(SWAP, pdg_id=[float(CODES[name]) for name in SWAPPED]),
    "an id that counts": lambda: long(id=range(10)),
    "names": lambda: long(SWAP, boson=SWAPPED),
    "names as the index": lambda: long(SWAP).set_axis(SWAPPED),
    "numbered legs": lambda: wide("{1}{0}".format, "12345"),
    "named legs": lambda: wide("{}_{}".format, ("wp", "wm", "z1", "z2", "h")),
    "two levels of names": lambda: wide(lambda *both: both, ("W+", "W-", "Z1", "Z2", "H")),
    "codes in a wide table": wide_with_codes,
    "a vector array": lambda: vector.array({"px": X, "py": Y, "pz": Z, "E": E}),
    "a geometric vector array": lambda: vector.array({"x": X, "y": Y, "z": Z, "t": E}),
    "vector objects": lambda: [[vector.obj(px=x, py=y, pz=z, E=e) for e, x, y, z in p] for p in BATCH],
    "a record array": lambda: np.rec.fromarrays([X, Y, Z, E], names="px,py,pz,energy"),
    "a structured array": lambda: np.asarray(np.rec.fromarrays([Z, Y, X, E], names="pz,py,px,e")),
    "named tuples": lambda: [[Leg(x, y, z, e) for e, x, y, z in p] for p in BATCH],
}


@pytest.mark.parametrize("kind", BATCHES)
def test_batches(kind):
    np.testing.assert_array_equal(taken(BATCHES[kind]()), BATCH)


def test_one_point_gives_one_amplitude():
    legs = [vector.obj(px=x, py=y, pz=z, E=e) for e, x, y, z in P]
    expected = process.amplitude(P, "+-L+0")
    for momenta in (legs, long()[:5].iloc[:, ::-1], legs[:2] + [leg.to_rhophietatau() for leg in legs[2:]]):
        found = process.amplitude(momenta, "+-L+0")
        assert np.shape(found) == ()
        assert found == pytest.approx(expected, rel=1e-10, abs=0)


def test_the_table_is_left_as_it_was():
    table = long(SWAP, name=SWAPPED)
    taken(table)
    pd.testing.assert_frame_equal(table, long(SWAP, name=SWAPPED))


BAD = {
    "must name E, px, py and pz": lambda: long().rename(columns={"E": "a"}),
    "whole points": lambda: long()[:7],
    "in GeV": lambda: long().add_suffix(" [MeV]"),
    r"particles here are W\+ W- Z H H": lambda: long(pid=[24, -24, 23, 25, 25] * 2),
    "two columns of one name": lambda: pd.concat([long(), long()[["px"]]], axis=1),
    "fields x, y, z": lambda: vector.array({"x": X, "y": Y, "z": Z}),
    "E, px, py and pz": lambda: [vector.obj(x=x, y=y, z=z) for _, x, y, z in P],
}


@pytest.mark.parametrize("words", BAD)
def test_refusals(words):
    with pytest.raises(wsu2.InputError, match=words):
        process.amplitude(BAD[words](), "+-L+0")

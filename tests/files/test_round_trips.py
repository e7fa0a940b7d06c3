"""Seeded property tests of the writers and the readers."""

import io
import random
import warnings

import numpy as np
import pytest
from files.test_reading import BARE_TEXTS, CLEAN, PROCESS
from files.test_refusals import POINT, npy
from support import EXAMPLES, random_case, run

import wsu2
from wsu2.cli.evaluation import results
from wsu2.files.points.settings import from_options
from wsu2.files.read import read_source
from wsu2.files.source import Source
from wsu2.numerics.precision import DOUBLE
from wsu2.report.method import Method


@pytest.mark.parametrize("form", ["yaml", "json", "csv", "npy"])
@pytest.mark.parametrize("seed", range(8))
def test_written_points_read_back_the_same(seed, form):
    process, _, helicities = random_case(seed, 4 + seed)
    sqrts, count = 2000 * 10 ** (seed / 2), 1 + 3 * seed
    options = (
        "--sqrts",
        sqrts,
        "--count",
        count,
        "--seed",
        seed,
        "--helicities",
        helicities,
        "--g",
        "0.12345678901234567890123",
    )
    content = run("points", process, *options, "--convention", "helas", "--format", form).stdout_bytes
    bare = form in ("csv", "npy")
    (sample,) = read_source(
        Source(io.BytesIO(content)), "file", "", from_options(process=str(process) if bare else None)
    ).samples
    np.testing.assert_array_equal(sample.points.momenta, process.random_points(sqrts, count, seed))
    if not bare:
        assert (str(sample.process), sample.process.convention) == (str(process), "helas")
        assert (sample.process.model, sample.helicities) == (
            wsu2.Model(g=options[-1]),
            (helicities,),
        )


ORIGINALS = [
    (CLEAN.encode(), None),
    ((EXAMPLES / "six_w_polarizations.yaml").read_bytes().split(b"transverse.\n")[1], None),
    (
        b'{"process": "H > Z Z", "model": {"mH": 200}, '
        b'"points": [{"momenta": [[200,0,0,0], [100,0,0,60], [100,0,0,-60]]}]}',
        None,
    ),
    (BARE_TEXTS["MadGraph's table"].encode(), PROCESS),
    (BARE_TEXTS["decimal commas"].encode(), PROCESS),
    (npy(POINT), PROCESS),
]
SCRAPS = [
    *(bytes([c]) for c in b"[]{}:,-+#&*!?|>'\"\n\t 0.eE\x00\xff"),
    b"null",
    b"1e999",
    b"1e-999",
    b"---\n",
    b"<<: ",
    b"sum",
    b"\xe2\x88\x92",
]


def mangled(content, chance):
    for _ in range(chance.randint(1, 3)):
        start = chance.randrange(len(content) + 1)
        end = start + chance.choice([0, 1, 1, 3, 20, 1000])
        content = (
            content[:start]
            + chance.choice([b"", content[start:end] * 2, *chance.sample(SCRAPS, 3)])
            + content[end:]
        )
    return content


@pytest.mark.slow
@pytest.mark.parametrize("original", range(len(ORIGINALS)))
def test_a_mangled_file_gives_a_finite_result_or_an_input_error(original):
    (content, process), chance, refused = ORIGINALS[original], random.Random(original), 0
    for _ in range(600):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)
            try:
                samples = read_source(
                    Source(io.BytesIO(mangled(content, chance))), "file", "", from_options(process=process)
                ).samples
                for result in results(samples, Method(DOUBLE)):
                    assert all(
                        np.isfinite(value.number) for value in (result.full, *result.primitives) if value
                    )
            except wsu2.InputError:
                refused += 1
    assert 0 < refused < 600

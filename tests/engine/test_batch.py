import os
import signal
import tracemalloc

import numpy as np
import pytest
from support import document, error, run

import wsu2
from wsu2.engine import batch, kept

PROCESS = wsu2.Process("W+ W- -> W+ W- Z")


def test_a_result_depends_on_neither_threads_nor_neighbours():
    momenta = PROCESS.random_points(1000, 5003, seed=1)
    momenta[::7] = momenta[::7].round(8)  # these take more steps of repair than their neighbours
    values = PROCESS.squared(momenta, jobs=1)
    for jobs in (2, 5, None):
        np.testing.assert_array_equal(PROCESS.squared(momenta, jobs=jobs), values)
    np.testing.assert_array_equal(PROCESS.squared(momenta[::-3]), values[::-3])
    assert error(values[-1], PROCESS.squared(momenta[-1], precision="quad")) < 1e-13


@pytest.mark.parametrize("text", ["W+ W- -> W+ W-", "W+ H -> W+ Z H H Z", "H -> Z Z Z Z", "Z Z -> H"])
@pytest.mark.parametrize("sqrts", [1120.001, 5e3, 1e7])
def test_random_points_are_on_shell_conserved_and_seeded(text, sqrts):
    process, names = wsu2.Process(text, wsu2.Model(mH=440)), text.replace("->", "").split()
    sqrts = None if text in ("H -> Z Z Z Z", "Z Z -> H") else sqrts
    momenta, incoming = process.random_points(sqrts, 500, seed=5), text.split().index("->")
    masses, scale = np.array([440 if name == "H" else 80 for name in names]), sqrts or 440
    assert (
        abs(np.sqrt(masses**2 + (momenta[..., 1:] ** 2).sum(axis=2)) - momenta[..., 0]).max() < 1e-15 * scale
    )
    for side in (momenta[:, :incoming], momenta[:, incoming:]):
        assert abs(side.sum(axis=1) - [scale, 0, 0, 0]).max() < 2e-15 * scale
    np.testing.assert_array_equal(process.random_points(sqrts, 20, seed=5), momenta[:20])


def test_memory_does_not_grow_beyond_the_output():
    process, beyond = wsu2.Process("Z Z -> Z Z"), []
    momenta = process.random_points(500, 1_200_000, seed=1)
    process.squared(momenta[:100_000])
    for count in (600_000, 1_200_000):
        tracemalloc.start()
        output = process.squared(momenta[:count], jobs=1)
        beyond.append(tracemalloc.get_traced_memory()[1] - output.nbytes)
        tracemalloc.stop()
    assert beyond[1] < 1.05 * beyond[0]


@pytest.mark.skipif(os.name != "posix", reason="needs signals")
def test_ctrl_c_stops_all_threads_after_their_piece(monkeypatch):
    process, started, run_piece = wsu2.Process("W+ W- -> W+ W- W+ W- Z"), [], batch._run_piece

    def interrupting(*arguments):
        started.append(len(arguments[2]))
        if len(started) == 3:
            os.kill(os.getpid(), signal.SIGINT)
        return run_piece(*arguments)

    monkeypatch.setattr(batch, "_run_piece", interrupting)
    with pytest.raises(KeyboardInterrupt):
        process.squared(process.random_points(1000, 100_000, seed=1), jobs=2)
    assert sum(started) < 20_000


@pytest.mark.slow
def test_a_file_of_10000_points(in_tmp):
    run("points", PROCESS, "--sqrts", 1000, "--count", 10_000, "--seed", 1, "--output", "points.yaml")
    found = document("amp", "points.yaml")["results"]
    assert [result["point"] for result in found] == list(range(1, 10_001))
    expected = PROCESS.squared(PROCESS.random_points(1000, 10_000, seed=1), gauge="unitary", averaged=True)
    np.testing.assert_allclose([float(result["averaged"]) for result in found], expected, rtol=1e-9)


@pytest.mark.parametrize(("limit", "value"), [("_KEPT_ITEMS", 3), ("_KEPT_ENTRIES", 1)])
def test_plans_do_not_pile_up(limit, value, monkeypatch):
    monkeypatch.setattr(kept, limit, value)
    monkeypatch.setattr(kept, "_plans", kept.Kept())
    process = wsu2.Process("Z Z -> Z Z")
    for helicities in process.configurations[:10]:
        process.amplitude(process.points_at(500, 0.3), helicities, precision="auto")
    assert 0 < len(kept._plans) <= 3

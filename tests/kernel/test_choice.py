"""The way to run a plan changes no digit that is claimed."""

import wsu2
from wsu2.engine.job import Job
from wsu2.kernel import backend


def test_code_that_is_ready_serves_its_own_number_type():
    """At this energy float64 has no digit left in the unitary gauge, and double-double has twelve."""
    process = wsu2.Process("W+ W- -> Z Z")
    plans = [plan for plan, _ in Job.of(process.setup, "LLLL", "recursive", "unitary").plans]
    for floats in (1, 2):
        backend.prepare(plans, floats)
    point = process.points_at(1e6, 0.3)
    found = process.amplitude(point, "LLLL", gauge="unitary", precision="double-double")
    assert abs(found / process.amplitude(point, "LLLL", precision="quad") - 1) < 1e-12


def test_one_point_of_a_large_plan_takes_one_lane(monkeypatch):
    process = wsu2.Process("W+ W- -> Z Z")
    [(plan, _)] = Job.of(process.setup, "LLLL", "recursive", "feynman").plans
    monkeypatch.setattr(backend, "_LARGE_PLAN", plan.head.cells - 1)
    monkeypatch.setattr(backend, "_linked", {})
    monkeypatch.setattr(backend, "kernel", lambda plans, floats, vertices: backend.optimized(floats))
    point = process.points_at(500, 0.3)
    found = process.amplitude(point, "LLLL", precision="double-double")
    assert abs(found / process.amplitude(point, "LLLL", precision="quad") - 1) < 1e-14
    assert [variant.in_lanes for variant in backend._linked[plan]] == [False, False]

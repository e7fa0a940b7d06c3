"""The way to run a plan changes no digit that is claimed."""

import wsu2
from wsu2.engine.job import Job
from wsu2.kernel import backend


def test_code_that_is_ready_serves_its_own_number_type():
    """At this energy float64 has no digit left in the unitary gauge, and double-double has twelve."""
    process = wsu2.Process("W+ W- -> Z Z")
    plans = [plan for plan, _ in Job.of(process, "LLLL", "recursive", "unitary").plans]
    for floats in (1, 2):
        backend.prepare(plans, floats)
    point = process.points_at(1e6, 0.3)
    found = process.amplitude(point, "LLLL", gauge="unitary", precision="double-double")
    assert abs(found / process.amplitude(point, "LLLL", precision="quad") - 1) < 1e-12

"""The sampling adapts between rounds of events. That must save points, and bias nothing."""

import numpy as np
import pytest
import toy_densities

import wsu2
from wsu2.integration.unweighting import rounds


@pytest.fixture
def tried(monkeypatch):
    """The tasks that have made events."""
    tasks = []
    unweighted = rounds.unweighted

    def noted(integrand, task):
        tasks.append(task)
        return unweighted(integrand, task)

    monkeypatch.setattr(rounds, "unweighted", noted)
    return tasks


@pytest.mark.slow
def test_events_of_many_rounds_follow_the_weighted_histogram(tried, tmp_path):
    process = wsu2.Process("p p > w+ j")
    options = {"pdf": toy_densities.write_set(tmp_path), "scale": 91, "cuts": "pt(j) > 30", "jobs": 1}
    edges = [30, 35, 45, 60, 90, 150, 1000]
    exact = process.cross_section(2000, histograms=[("pt(j)", edges)], rel_error=0.002, seed=1, **options)
    events = process.events(2000, 50_000, rel_error=0.03, seed=2, **options)
    assert len({task.sampling.shares.tobytes() for task in tried}) > 3

    def require_share(count, part_pb, variance):
        unit = len(events) / exact.cross_section_pb
        assert (np.abs(count - unit * part_pb) < 4 * np.sqrt(unit * part_pb + unit**2 * variance)).all()

    histogram = exact.histograms["pt(j)"]
    pt = np.hypot(events.momenta[:, 3, 1], events.momenta[:, 3, 2])
    require_share(np.histogram(pt, edges)[0], histogram.values(), histogram.variances())
    with_gluon = [each for name, each in exact.subprocesses.items() if name.endswith(" g")]
    require_share(
        (events.pdg[:, 3] == 21).sum(),
        sum(each.cross_section_pb for each in with_gluon),
        sum(each.error_pb for each in with_gluon) ** 2,
    )
    assert events.repeated < 0.003 * len(events)


def test_later_rounds_take_fewer_points_for_an_event(tried):
    """The decays' angles follow their variance at first, which leaves a tail of large weights."""
    wsu2.Process("e+ e- > w+ w-, w+ > e+ ve, w- > mu- vm~").events(500, 5000, seed=1, jobs=1)
    assert tried[-1].most_weight < 0.7 * tried[0].most_weight


def test_a_short_list_of_weights_does_not_lower_the_largest_one():
    """Of many equal weights only a few are listed, and a rare contribution has far smaller ones."""
    common = rounds._Tail(np.ones(rounds.KEPT_WEIGHTS), points=1e7)
    rare = rounds._Tail(np.full(10, 1e-6), points=1e7)
    assert rounds._most_weight([common, rare], np.array([0.5, 0.5]), mean_weight=1.0) == 2

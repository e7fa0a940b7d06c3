"""The kernel trusts its plan, so the check must catch any entry that points outside the cells."""

import copy

import pytest

from wsu2.plans import assembly, bounds, layout
from wsu2.rules.gauges import RULES

RECIPE = assembly.Recipe(
    "recursive", "feynman", tuple("+--+3"), "UUUUU", 2, "helas", (), True, False, True, True
)
FIELDS = [(section, field) for section, kind in layout.SECTIONS.items() for field in kind._fields]


@pytest.mark.parametrize(("section", "field"), FIELDS)
def test_an_entry_out_of_bounds_is_caught(section, field):
    plan = copy.deepcopy(assembly.build(RECIPE))
    bounds.check(plan, RULES["feynman"])
    place = getattr(plan.head, section) + layout.SECTIONS[section]._fields.index(field)
    plan.table[place] = -1 if field in ("source", "form", "is_closed", "first") else 10**7
    with pytest.raises((AssertionError, IndexError)):
        bounds.check(plan, RULES["feynman"])


def test_each_plan_is_checked_when_it_is_built(monkeypatch):
    checked = []
    monkeypatch.setattr(bounds, "check", lambda plan, rules: checked.append(plan))
    plan = assembly.build(RECIPE)
    assert [each is plan for each in checked] == [True]

"""The kernel trusts its plan, so the check must catch any entry that points outside the cells."""

import copy
from dataclasses import replace
from functools import cache
from unittest import mock

import pytest

import wsu2
from wsu2.engine.job import Job
from wsu2.plans import assembly, bounds, layout
from wsu2.theory.reaction import Forbidden

ROWS = {
    "momentum_rows": layout.MomentumRow,
    "term_rows": layout.Term,
    "pair_rows": layout.Pair,
    "split_rows": layout.Split,
    "output_rows": layout.Output,
    "product_rows": layout.Product,
}


# The kinds of step that need a process of their own.
SPECIAL = dict.fromkeys(("norm", "gram"), ("g g > g g g", "PPPPP"))
SPECIAL |= dict.fromkeys(("damping", "add"), ("u d~ > w+ e+ e- a", "PPUPPP"))


@cache
def built(kind=""):
    """A plan with that kind of step, and what its check was called with."""
    if kind:
        text, helicities = SPECIAL[kind]
        process = wsu2.Process(text, wsu2.Model.standard(widths="overall"))
        return checked(Job.of(process.setup, helicities, "recursive", "feynman"))
    process = wsu2.Process("w+ w- > z z h b b~", "sm")
    window = Forbidden(frozenset({"H"}), only_s_channel=True, window=15)
    setup = replace(process.setup, reaction=replace(process.reaction, constraints=(window,)))
    return checked(Job.of(setup, "UUUU0PP", "recursive", "feynman"))


def checked(job):
    recipe = job._recipe(job.setup.reaction.isospins)
    with mock.patch.object(bounds, "check") as check:
        plan = assembly.build(recipe)
    return plan, check.call_args_list


def require_caught(place, kind=""):
    plan, [call] = built(kind)
    plan = copy.deepcopy(plan)
    bounds.check(plan, call.args[1])
    plan.table[place] = 10**7 + 1
    with pytest.raises((AssertionError, IndexError)):
        bounds.check(plan, call.args[1])


@pytest.mark.parametrize(
    ("section", "field"), [(name, f) for name, kind in ROWS.items() for f in kind._fields]
)
def test_an_entry_of_a_row_out_of_bounds_is_caught(section, field):
    require_caught(getattr(built()[0].head, section) + ROWS[section]._fields.index(field))


@pytest.mark.parametrize(
    ("kind", "field"), [(name, f) for name, row in layout.STEPS.items() for f in row._fields]
)
def test_an_entry_of_a_step_out_of_bounds_is_caught(kind, field):
    special = kind if kind in SPECIAL else ""
    plan, [call] = built(special)
    starts = [plan.head.steps + place for place in call.args[1]]
    start = next(at for at in starts if plan.routines[plan.table[at]].kind == kind)
    require_caught(start + 1 + layout.STEPS[kind]._fields.index(field), special)


def test_each_plan_is_checked_when_it_is_built():
    plan, [call] = built()
    assert call.args[0] is plan

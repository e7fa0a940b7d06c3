"""Plans are slow to build and can be large, so they are kept until there are too many."""

from collections.abc import Hashable
from typing import Generic, TypeVar

from wsu2.plans import assembly
from wsu2.plans.layout import Plan

Item = TypeVar("Item")
_KEPT_ITEMS = 2048
_KEPT_ENTRIES = 50_000_000  # of their tables


class Kept(dict[Hashable, Item], Generic[Item]):
    entries = 0

    def keep(self, key: Hashable, item: Item, *plans: Plan) -> Item:
        if len(self) >= _KEPT_ITEMS or self.entries > _KEPT_ENTRIES:
            self.clear()
            self.entries = 0
        self[key] = item
        self.entries += sum(len(plan.table) for plan in plans)
        return item


_plans: Kept[Plan] = Kept()


def plan_for(recipe: assembly.Recipe) -> Plan:
    """One plan for all processes that differ only in numbers."""
    if plan := _plans.get(recipe):
        return plan
    plan = assembly.build(recipe)
    return _plans.keep(recipe, plan, plan)

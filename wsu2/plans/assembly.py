"""From a recipe to its plan.

Amplitudes meet in the middle. Every diagram has one central vertex whose three branches each hold at most
half of the legs, so no larger current is needed. The largest branch is the *partner*; the other two are
joined and closed with it. In a helicity sum a current exists once for each state of its legs, so small
currents are cheap.
"""

from wsu2.plans import paper, standard_model
from wsu2.plans.layout import Plan
from wsu2.plans.recipe import Recipe as Recipe
from wsu2.plans.recipe import Target as Target


def build(recipe: Recipe) -> Plan:
    has_hypercharge = recipe.interactions.theory.name != "paper"
    builders = standard_model.BUILDERS if has_hypercharge else paper.BUILDERS
    return builders[recipe.target](recipe)

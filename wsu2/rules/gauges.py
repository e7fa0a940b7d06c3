"""The two gauges, and the rules by their names."""

# Importing a module of rules enters them in the tables.
from wsu2.rules import electroweak_currents, factors, fermions, feynman, gluons, goldstone, isotensor, unitary  # noqa: F401
from wsu2.rules.parts import PARTS as PARTS
from wsu2.rules.parts import RULES as RULES

GAUGES = ("feynman", "unitary")
LONGITUDINAL = (feynman.longitudinal, unitary.longitudinal)

"""Partial waves of two bosons, and the unitarity bound."""

from wsu2.studies.waves.partial_waves import PartialWaves, Peak

__all__ = ["PartialWaves", "Peak"]  # pickles look for them here

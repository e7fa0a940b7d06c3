"""The units in which users may write an energy."""

ENERGY_UNITS = {"mev": -3, "gev": 0, "tev": 3}  # by their names in small letters, as powers of ten of GeV

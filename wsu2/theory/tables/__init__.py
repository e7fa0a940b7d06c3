"""The theories as tables: their fields, and their vertices with formulas, couplings and orders."""

"""Numbers: their text, their precisions, and the arithmetic that formulas may use."""

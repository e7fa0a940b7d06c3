"""The evaluator that runs every plan."""

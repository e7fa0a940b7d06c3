"""The evaluator that runs every plan, with its compilation and its cache."""

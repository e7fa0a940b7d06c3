"""Plans say what to combine; one evaluator runs them in every number type."""

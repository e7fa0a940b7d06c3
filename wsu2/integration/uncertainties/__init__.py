"""Other scales and other members of the parton densities in a run: their columns, weights and results."""

"""|M|^2 of decay chains in the pole approximation, from ordinary jobs for the production and each decay."""

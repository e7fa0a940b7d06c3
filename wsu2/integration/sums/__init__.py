"""Several processes in one run. Each is integrated by itself, and the results are added."""

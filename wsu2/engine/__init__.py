"""Run a job: check its points, evaluate, test the stability, rescue and warn."""

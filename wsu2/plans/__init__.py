"""What to combine: a plan is a table that tells the kernel which currents to join."""

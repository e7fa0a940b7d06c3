"""MadGraph's cards."""

"""Unweighted events from weighted points."""

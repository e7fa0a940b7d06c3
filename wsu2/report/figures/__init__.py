"""Figures, which matplotlib draws."""

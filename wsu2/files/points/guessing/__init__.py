"""Guess how pasted text or a table lays out its momenta, from its names and its numbers."""

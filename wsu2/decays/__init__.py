"""Decay widths as users get them: that of one decay, by integration, and a particle's table."""

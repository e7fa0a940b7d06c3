"""Four-vectors, polarizations, momentum repair and phase space."""

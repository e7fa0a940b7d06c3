"""Questions that take many amplitudes to answer."""

"""What the beams hold: sets of parton densities in LHAPDF's format, and their strong coupling."""

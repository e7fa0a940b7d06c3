"""Phase-space files: YAML, JSON, arrays and pasted momenta."""

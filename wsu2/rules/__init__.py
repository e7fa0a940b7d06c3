"""The Feynman rules, one module for each gauge."""

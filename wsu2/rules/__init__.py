"""The Feynman rules, as pure functions of tuples."""

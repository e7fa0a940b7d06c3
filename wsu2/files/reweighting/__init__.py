"""The work of `reweight` on one event file."""

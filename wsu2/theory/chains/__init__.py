"""Decay chains: a production and its decays, each of which is an ordinary reaction."""

"""Random points whose density follows the propagators of a process, and the cuts and observables on them."""

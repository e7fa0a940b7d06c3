"""Which tree diagrams exist, and which of them the orders and filters of a process select."""

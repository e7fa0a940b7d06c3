"""The methods of `Process`, which check their arguments and hand them on."""

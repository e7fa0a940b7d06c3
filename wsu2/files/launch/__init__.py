"""MadGraph's process cards and run cards, read as the options of one run."""

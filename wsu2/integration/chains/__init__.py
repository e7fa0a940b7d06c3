"""Cross sections and events of decay chains."""

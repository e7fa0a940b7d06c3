"""Cross sections, histograms and events, by Monte Carlo integration on threads or on a cluster."""

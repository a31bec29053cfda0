"""This package holds the commands `audit`, `benchmark`, `issue` and `recompute`."""

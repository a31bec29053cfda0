"""This package holds database helpers: bulk writes, locks, search, sums and money fields."""

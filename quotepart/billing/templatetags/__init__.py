"""This package holds billing's template filters."""

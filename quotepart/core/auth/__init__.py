"""This package handles signing in: the first user, password resets and the second factor."""

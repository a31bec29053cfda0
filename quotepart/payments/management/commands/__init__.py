"""This package holds the command `send`."""

"""This package holds the core's commands, and the base class of all Quotepart commands."""

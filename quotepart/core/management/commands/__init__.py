"""This package holds one module for each of the core's commands."""

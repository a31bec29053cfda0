"""This package holds the tools with which the `benchmark` command times the product."""

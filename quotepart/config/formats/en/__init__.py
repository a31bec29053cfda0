"""This package holds the formats of the English pages."""

"""This package holds the pages of the billing desk's actions."""

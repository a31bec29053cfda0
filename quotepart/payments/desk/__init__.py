"""This package holds what the billing desk does to issued documents and to accounts."""

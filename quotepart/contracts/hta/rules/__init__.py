"""This package holds the contract's formulas, which never read the database."""

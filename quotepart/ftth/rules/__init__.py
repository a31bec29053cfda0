"""This package holds the price annex's formulas, as pure Python that knows nothing of Django."""

"""This package holds the convention's formulas, as pure Python that knows nothing of Django."""

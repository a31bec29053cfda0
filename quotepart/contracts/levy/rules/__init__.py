"""This package holds the levy's formulas, as pure Python that knows nothing of Django."""

"""This package holds the gas formulas, as pure Python that knows nothing of Django."""

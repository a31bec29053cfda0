"""Amounts that carry their currency, through django-money."""

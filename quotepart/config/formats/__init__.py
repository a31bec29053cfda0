"""This package overrides Django's date formats, with one folder per language."""

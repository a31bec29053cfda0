"""This package checks, previews, prints and signs the amendments of a contract."""

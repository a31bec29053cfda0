"""This package holds the arithmetic of load curves, which never reads the database."""

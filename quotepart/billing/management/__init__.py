"""This package holds billing's commands and their base class."""

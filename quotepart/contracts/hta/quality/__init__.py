"""This package reports on the continuity of supply and works out compensation for claims."""

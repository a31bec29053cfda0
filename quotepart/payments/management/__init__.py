"""This package holds the commands of the payments app."""

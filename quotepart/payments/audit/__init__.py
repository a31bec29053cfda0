"""This package holds the checks that payments add to the `audit` command."""

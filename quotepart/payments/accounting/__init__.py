"""This package builds the accountant's journals, reports and FEC file."""

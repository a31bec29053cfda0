"""This package reads CSV files and workbooks, and the numbers and dates in their cells."""

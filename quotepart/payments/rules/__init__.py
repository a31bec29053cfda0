"""This package holds the rules of payment as plain functions, which use no database."""

"""This package matches payments with the documents that they settle."""

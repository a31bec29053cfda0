"""This package holds the template filters of pages and of documents."""

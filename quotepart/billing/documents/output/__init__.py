"""This package writes a document's files: its PDF, its Factur-X data and its CSV annex."""

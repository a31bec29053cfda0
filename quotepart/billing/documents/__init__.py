"""This package turns pending charges into drafts, and drafts into numbered, frozen documents."""

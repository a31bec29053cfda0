"""This package holds the notes and files that staff add to parties, contracts and documents."""

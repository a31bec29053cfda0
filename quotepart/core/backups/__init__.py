"""This package writes and restores backups, which work on both SQLite and PostgreSQL."""

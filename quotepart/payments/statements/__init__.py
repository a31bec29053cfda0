"""This package reads bank statements, and books their lines as payments."""

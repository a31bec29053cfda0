"""This package holds what every app shares: facts, users, imports, jobs, money and pages."""

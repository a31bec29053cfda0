"""This package sends documents and reminders, by e-mail or on paper."""

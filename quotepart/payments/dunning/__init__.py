"""This package handles late invoices: their interest, reminders and formal notices."""

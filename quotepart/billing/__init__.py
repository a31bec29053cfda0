"""Billing turns the amounts that tariffs compute into a ledger and into issued documents."""

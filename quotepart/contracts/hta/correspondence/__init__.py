"""This package holds the letters and automatic e-mails of a contract, apart from invoices."""

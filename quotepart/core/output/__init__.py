"""This package produces what leaves Quotepart: PDFs, spreadsheets and e-mail."""

"""This package holds the pages of the billing desk's actions."""

from quotepart.payments.admin.desk import closings, mergers, rebillings, write_offs

__all__ = ["closings", "mergers", "rebillings", "write_offs"]

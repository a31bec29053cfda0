"""This package holds the pages of the billing desk's actions."""

from quotepart.payments.admin.desk import closings, disputes, mergers, plans, rebillings, write_offs

__all__ = ["closings", "disputes", "mergers", "plans", "rebillings", "write_offs"]

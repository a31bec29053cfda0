"""This module lists the changes to payment records that the database itself refuses."""

from quotepart.billing.documents.freeze import Guard


def _any_changed(*columns: str) -> str:
    return " OR ".join(f"OLD.{column} <> NEW.{column}" for column in columns)


PAYMENT_GUARDS = (
    Guard("payments_payment", "UPDATE", _any_changed("amount", "currency", "paid_on", "booked_on")),
    Guard("payments_payment", "DELETE"),
    Guard("payments_allocation", "UPDATE"),
    Guard("payments_allocation", "DELETE"),
    Guard("payments_reassignment", "UPDATE"),
    Guard("payments_reassignment", "DELETE"),
    Guard("payments_accounttransfer", "UPDATE"),
    Guard("payments_accounttransfer", "DELETE"),
    Guard("payments_closing", "UPDATE"),
    Guard("payments_closing", "DELETE"),
    Guard("payments_order", "UPDATE", _any_changed("amount", "account_owed", "iban", "balance_id")),
    Guard("payments_order", "DELETE"),
    Guard("payments_uncheckedpast", "UPDATE"),
    Guard("payments_sepafile", "UPDATE", _any_changed("content", "total")),
    Guard("payments_sepafile", "DELETE"),
    Guard("payments_reminder", "UPDATE", _any_changed("content", "amount", "dated")),
    Guard("payments_reminder", "DELETE"),
)

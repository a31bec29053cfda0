"""What the database itself refuses, as it does for issued documents."""

from quotepart.billing.documents.freeze import Guard


def _changes(*columns: str) -> str:
    return " OR ".join(f"OLD.{column} <> NEW.{column}" for column in columns)


GUARDS = (
    Guard("payments_payment", "UPDATE", _changes("amount", "currency", "paid_on")),
    Guard("payments_payment", "DELETE"),
    Guard("payments_allocation", "UPDATE"),
    Guard("payments_allocation", "DELETE"),
    Guard("payments_reassignment", "UPDATE"),
    Guard("payments_reassignment", "DELETE"),
    Guard("payments_order", "UPDATE", _changes("amount", "account_owed", "iban", "balance_id")),
    Guard("payments_order", "DELETE"),
    Guard("payments_uncheckedpast", "UPDATE"),
    Guard("payments_sepafile", "UPDATE", _changes("content", "total")),
    Guard("payments_sepafile", "DELETE"),
    Guard("payments_reminder", "UPDATE", _changes("content", "amount", "dated")),
    Guard("payments_reminder", "DELETE"),
)

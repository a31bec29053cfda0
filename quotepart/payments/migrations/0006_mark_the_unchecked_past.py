"""Marks what was stored before the money invariants, so that the audit only warns of it."""

from decimal import Decimal
from typing import Any

from django.db import migrations
from django.db.models import Max, Q

_MARKED = {
    "last_document_id": ("billing", "Document"),
    "last_payment_id": ("payments", "Payment"),
    "last_allocation_id": ("payments", "Allocation"),
    "last_order_id": ("payments", "Order"),
}
_PASSING_LAYOUTS = ("extension.beneficiary", "ftth.droit_de_suite", "ftth.restitution")


def mark_the_past(apps: Any, _schema_editor: Any) -> None:
    marks = {
        name: apps.get_model(*model).objects.aggregate(last=Max("pk", default=0))["last"]
        for name, model in _MARKED.items()
    }
    if any(marks.values()):
        apps.get_model("payments", "UncheckedPast").objects.create(**marks)
    orders = apps.get_model("payments", "Order").objects
    for order in orders.select_related("file", "balance").defer("file__content").iterator():
        orders.filter(pk=order.pk).update(account_owed=_estimate_account(apps, order))


def _estimate_account(apps: Any, order: Any) -> Decimal:
    """Return what the account owed on the day of the order. Only days were kept, not times."""
    own, day = Q(party=order.balance.party_id, currency="EUR"), order.file.made_on
    documents = apps.get_model("billing", "Document").objects.filter(own, issued_on__lte=day)
    payments = (
        apps.get_model("payments", "Payment")
        .objects.filter(own, recorded_on__lte=day)
        .exclude(order__file__gte=order.file_id)
        .exclude(reverses__order__file__gte=order.file_id)
    )
    if order.amount > 0:
        # Rights that await their collection do not lower what may be debited.
        documents = documents.exclude(layout__in=_PASSING_LAYOUTS, total__lt=0)
    billed = sum(documents.values_list("total", flat=True), Decimal(0))
    return billed - sum(payments.values_list("amount", flat=True))


class Migration(migrations.Migration):
    dependencies = [("payments", "0005_payouts_and_dated_moves")]
    operations = [migrations.RunPython(mark_the_past, migrations.RunPython.noop)]

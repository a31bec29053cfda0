"""This module writes the receipt for a payment that came in."""

from django.db.models import Sum
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from quotepart.billing.documents.output.rendering import render_letter
from quotepart.core.currency import Money
from quotepart.core.exceptions import StepRefusedError
from quotepart.core.text import Text
from quotepart.payments import balances
from quotepart.payments.desk import splits
from quotepart.payments.models import Balance, Payment


def find_obstacle(payment: Payment) -> Text | None:
    """Say why this payment has no receipt, if so."""
    if splits.is_split(payment):
        return _("This line is split. Each of its parts has its own receipt.")
    if payment.is_cancelled:
        return format_lazy(_("{payment} is reversed, so it has no receipt."), payment=str(payment))
    if payment.amount < 0 or payment.party_id is None:
        return _("Only money that came in from a known party has a receipt.")
    return None


def render_receipt(payment: Payment) -> bytes:
    """Return the PDF of a receipt, which gives what is left of each document as of today."""
    if cause := find_obstacle(payment):
        raise StepRefusedError(cause)
    assert payment.party
    rows = balances.keep_in_effect(payment.allocations.all())
    paid = dict(rows.values_list("balance").annotate(Sum("amount")).order_by())
    # A row with no document offsets the payment against its refund.
    refunded = Money(paid.pop(None, 0), payment.currency)
    settled = Balance.objects.filter(pk__in=paid).select_related("document").order_by("pk")
    context = {
        "payment": payment,
        "settled": [(each, Money(paid[each.pk], payment.currency)) for each in settled],
        "refunded": refunded,
        "awaits_clearing": payment.method == Payment.Method.CHEQUE and not payment.is_on_statement,
    }
    return render_letter("documents/payments/receipt.html", payment.party, context)

"""This module holds what keeps a credit from being paid, by SEPA transfer or by payout."""

from django.utils.translation import gettext_lazy as _

from quotepart.payments import balances
from quotepart.payments.models import Balance, Order

AWAITS_A_DEBIT = _("It corrects an invoice whose debit is still at the bank.")
AWAITS_REBILLING = _("It waits for the document that replaces a cancelled one.")
PAYOUT_WAITS = _("A payout of this document already waits for approval.")


def find_awaiting_a_debit(credits: list[Balance]) -> set[Balance]:
    """Return the credits that correct an invoice whose debit may yet be rejected."""
    debited = Balance.objects.filter(
        party__in={each.party_id for each in credits},
        orders__status=Order.Status.OPEN,
        outstanding__gt=0,
    )
    return {
        credit
        for invoice in debited.select_related("document")
        for credit in balances.find_open_corrections(invoice)
    }

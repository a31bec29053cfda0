"""This module says why a document is neither chased nor debited for now."""

from collections.abc import Collection

from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from quotepart.core.text import Text
from quotepart.payments.models import Balance, Dispute
from quotepart.payments.payouts.obstacles import AWAITS_REBILLING


def explain_holds(balances: Collection[Balance]) -> dict[int, Text]:
    """Return the cause for each of these documents that is on hold, by its id."""
    held = Balance.objects.on_hold().filter(pk__in=[each.pk for each in balances])
    causes: dict[int, Text] = dict.fromkeys(held.values_list("pk", flat=True), AWAITS_REBILLING)
    for dispute in Dispute.objects.filter(closed_on=None, document__in=list(causes)):
        cause = _("It is disputed ({dispute}): {reason}")
        causes[dispute.document_id] = format_lazy(cause, dispute=dispute, reason=dispute.reason)
    return causes

"""This module holds the requests to cancel and rebill, and the settlements that they free."""

from collections import defaultdict
from decimal import Decimal

from django.db import models
from django.utils.translation import gettext_lazy as _

from quotepart.billing.models import Document
from quotepart.core.currency import Money
from quotepart.core.facts.trail import MAX_REASON_LENGTH
from quotepart.core.fields import MillionthsField
from quotepart.core.models import Approvable
from quotepart.core.money import overlap
from quotepart.payments.models.payments import Allocation, Balance, Payment


class Rebilling(Approvable):
    """A rebilling asks to cancel some documents, so that their charges are billed again."""

    documents = models.ManyToManyField(Document, related_name="rebillings", editable=False)
    reason = models.CharField(
        _("reason"),
        max_length=MAX_REASON_LENGTH,
        help_text=_("It is printed on the cancelling document, so write it in French."),
    )

    class Meta:
        verbose_name = _("rebilling")
        verbose_name_plural = _("rebillings")
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"RF-{self.pk:06}" if self.pk else ""

    @property
    def approval_summary(self) -> str:
        return self.reason


class CarryoverQuerySet(models.QuerySet["Carryover"]):
    def waiting(self) -> "CarryoverQuerySet":
        linked = self.select_related("allocation__payment", "allocation__balance__document")
        return linked.exclude(left=0).order_by("pk")

    def list_payments(self) -> list[tuple[Balance, Payment, Money]]:
        """Return each cancelled document's payments that are still on its account, unmatched."""
        found, taken = [], defaultdict[int, Decimal](Decimal)
        for each in self.waiting():
            balance, payment = each.allocation.balance, each.allocation.payment
            if balance and payment and payment.party_id == balance.party_id:
                free = payment.unmatched.amount - taken[payment.pk]
                if amount := overlap(each.left, free):
                    taken[payment.pk] += amount
                    found.append((balance, payment, Money(amount, balance.currency)))
        return found


class Carryover(models.Model):
    """A carryover is a settlement of a cancelled document, which waits for the new document."""

    allocation = models.OneToOneField(Allocation, models.PROTECT, related_name="carryover")
    # This much of it has not reached a new document yet.
    left = MillionthsField()

    objects = CarryoverQuerySet.as_manager()

    def __str__(self) -> str:
        return str(self.left)

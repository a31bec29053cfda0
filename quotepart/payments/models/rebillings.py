"""This module holds the requests to cancel and rebill, and the settlements that they free."""

from django.db import models
from django.utils.translation import gettext_lazy as _

from quotepart.billing.models import Document
from quotepart.core.facts.trail import MAX_REASON_LENGTH
from quotepart.core.fields import MillionthsField
from quotepart.core.models import Approvable
from quotepart.payments.models.payments import Allocation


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


class Carryover(models.Model):
    """A carryover is a settlement of a cancelled document, which waits for the new document."""

    allocation = models.OneToOneField(Allocation, models.PROTECT, related_name="carryover")
    # This much of it has not reached a new document yet.
    left = MillionthsField()

    def __str__(self) -> str:
        return str(self.left)

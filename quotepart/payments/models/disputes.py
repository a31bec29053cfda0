"""This module holds disputes."""

from django.db import models
from django.utils.translation import gettext_lazy as _

from quotepart.billing.models import Document
from quotepart.core.facts.trail import MAX_REASON_LENGTH
from quotepart.core.fields import DayField
from quotepart.core.models import ReferencedFact


class Dispute(ReferencedFact):
    """A dispute keeps a document from being chased or debited for as long as it is open."""

    document = models.ForeignKey(
        Document, models.PROTECT, related_name="disputes", verbose_name=_("document")
    )
    opened_on = DayField(_("opened on"))
    reason = models.CharField(_("reason"), max_length=MAX_REASON_LENGTH)
    # A dispute is open for as long as this is empty.
    closed_on = DayField(_("closed on"), null=True, blank=True)
    outcome = models.CharField(_("outcome"), max_length=MAX_REASON_LENGTH, blank=True)

    class Meta:
        verbose_name = _("dispute")
        verbose_name_plural = _("disputes")
        ordering = ["-pk"]

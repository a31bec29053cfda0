"""This module holds write-offs."""

from django.db import models
from django.utils.translation import gettext_lazy as _

from quotepart.billing.models import Document
from quotepart.core.db.money_fields import OptionalMoneyField
from quotepart.core.facts.trail import MAX_REASON_LENGTH
from quotepart.core.fields import DayField, validate_positive
from quotepart.core.models import Approvable, ReferencedFact


class WriteOff(Approvable, ReferencedFact):
    """A write-off closes all or part of an open document, once a manager approves it."""

    class Reason(models.TextChoices):
        SMALL_BALANCE = "small_balance", _("Small balance")
        BAD_DEBT = "bad_debt", _("Bad debt")

    document = models.ForeignKey(
        Document, models.PROTECT, related_name="write_offs", verbose_name=_("document")
    )
    dated = DayField(_("date"))
    reason = models.CharField(_("reason"), max_length=15, choices=Reason)
    amount = OptionalMoneyField(
        _("amount"),
        currency_from="document",
        validators=[validate_positive],
        help_text=_("With tax. Leave it empty to write off all that is left."),
    )
    comment = models.CharField(_("comment"), max_length=MAX_REASON_LENGTH, blank=True)

    class Meta:
        verbose_name = _("write-off")
        verbose_name_plural = _("write-offs")
        ordering = ["-pk"]

"""This module holds write-offs."""

from django.core.exceptions import ValidationError
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from quotepart.billing.models import Document
from quotepart.core.checks import check_precision
from quotepart.core.db.money_fields import OptionalMoneyField
from quotepart.core.facts.trail import MAX_REASON_LENGTH
from quotepart.core.fields import DayField, validate_positive
from quotepart.core.models import Approvable, ReferencedFact
from quotepart.core.text import Text

_BOOKED = _("This write-off is in the accounts, and cannot change. A manager can undo it.")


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

    @property
    def currency(self) -> str:
        return self.document.currency if self.document_id else ""

    @property
    def approval_summary(self) -> str:
        return f"{self.document}, {self.amount or self.get_reason_display()}"

    @property
    def is_booked(self) -> bool:
        return self.pk is not None and self.allocations.exists()

    def why_not_editable(self) -> Text | None:
        return _BOOKED if self.is_booked else None

    def clean(self) -> None:
        if self.is_booked:
            raise ValidationError(_BOOKED)
        if not self.document_id:
            return
        check_precision(self, self.currency, "amount")
        if self.dated and not self.document.issued_on <= self.dated <= timezone.localdate():
            cause = _("A write-off is dated between its document's day and today.")
            raise ValidationError({"dated": cause})
        if self.reason == self.Reason.BAD_DEBT and self.document.total < 0:
            cause = _("This document is owed to the party, so it is no bad debt.")
            raise ValidationError({"reason": cause})

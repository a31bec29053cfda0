"""This module holds the mergers of duplicate parties."""

from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import gettext_lazy as _

from quotepart.billing.models import Party
from quotepart.core.db.money_fields import LedgerMoneyField
from quotepart.core.facts.trail import MAX_REASON_LENGTH
from quotepart.core.models import Approvable


class Merger(Approvable):
    """A merger passes a duplicate party's facts and account to the party that survives."""

    duplicate = models.ForeignKey(
        Party, models.PROTECT, related_name="mergers", verbose_name=_("duplicate party")
    )
    kept = models.ForeignKey(
        Party, models.PROTECT, related_name="+", verbose_name=_("party to keep")
    )
    reason = models.CharField(_("reason"), max_length=MAX_REASON_LENGTH)
    merged_on = models.DateField(_("merged on"), null=True, editable=False)

    class Meta:
        verbose_name = _("merger")
        verbose_name_plural = _("mergers")
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"FU-{self.pk:06}" if self.pk else ""

    @property
    def approval_summary(self) -> str:
        return f"{self.duplicate.reference} → {self.kept.reference}"

    def clean(self) -> None:
        if self.duplicate_id == self.kept_id:
            raise ValidationError({"kept": _("Choose another party than the duplicate.")})


class AccountTransfer(models.Model):
    """This records what a duplicate owed in one currency when it was merged. It never changes."""

    merger = models.ForeignKey(Merger, models.PROTECT, related_name="transfers")
    booked_on = models.DateField()
    currency = models.CharField(max_length=3)
    amount = LedgerMoneyField()

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return str(self.merger)

    @property
    def wording(self) -> str:
        """This describes the transfer in French, for the journals and the statements."""
        duplicate, kept = self.merger.duplicate, self.merger.kept
        return f"Solde du compte {duplicate.reference} repris par le compte {kept.reference}"

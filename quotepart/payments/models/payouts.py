"""This module holds the payouts that a manager approves."""

from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import gettext_lazy as _

from quotepart.billing.models import Party
from quotepart.core.checks import check_precision
from quotepart.core.db.money_fields import LedgerMoneyField
from quotepart.core.fields import CurrencyField, DayField, validate_positive
from quotepart.core.models import Approvable
from quotepart.payments.models.payments import Balance, Payment, today


class Payout(Approvable):
    """A payout is money to pay a party outside a SEPA file. Approving it records the payment."""

    balance = models.ForeignKey(
        Balance, models.PROTECT, related_name="payouts", verbose_name=_("document")
    )
    currency = CurrencyField(_("currency"))
    amount = LedgerMoneyField(_("amount"), validators=[validate_positive])
    paid_on = DayField(_("paid on"))
    reference = models.CharField(
        _("how it is paid"),
        max_length=140,
        blank=True,
        help_text=_("Cash, or the reference of the cheque or of the transfer."),
    )
    payment = models.OneToOneField(
        Payment, models.PROTECT, null=True, editable=False, verbose_name=_("payment")
    )

    class Meta:
        verbose_name = _("payout")
        verbose_name_plural = _("payouts")
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"RV-{self.pk:06}" if self.pk else ""

    @property
    def party(self) -> Party:
        return self.balance.party

    @property
    def approval_summary(self) -> str:
        return f"{self.balance}, {self.amount}"

    def clean(self) -> None:
        check_precision(self, self.currency, "amount")
        if self.paid_on and not self.balance.document.issued_on <= self.paid_on <= today():
            cause = _("A payout is dated between its document's day and today.")
            raise ValidationError({"paid_on": cause})

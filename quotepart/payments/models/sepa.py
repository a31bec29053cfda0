"""This module holds SEPA files and their orders."""

from django.conf import settings
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from quotepart.core.currency import Money
from quotepart.core.db.money_fields import LedgerMoneyField
from quotepart.core.fields import MillionthsField
from quotepart.core.roles import Role
from quotepart.payments.models.payments import Balance, Payment
from quotepart.payments.rules.references import order_reference


class SepaFile(models.Model):
    seen_by = Role.CLERK
    currency = "EUR"

    class Type(models.TextChoices):
        DEBIT = "debit", _("Direct debits")
        TRANSFER = "transfer", _("Transfers")

    type = models.CharField(_("type"), max_length=10, choices=Type)
    made_on = models.DateField(_("made on"))
    made_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, verbose_name=_("made by")
    )
    total = LedgerMoneyField(_("total"), default_currency=currency)
    content = models.BinaryField()

    class Meta:
        verbose_name = _("SEPA file")
        verbose_name_plural = _("SEPA files")
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"SEPA-{self.pk:06}"

    def get_absolute_url(self) -> str:
        return reverse("admin:payments_sepafile_page", args=[self.pk])

    @property
    def is_cancelled(self) -> bool:
        return self.orders.filter(status=Order.Status.CANCELLED).exists()


class Order(models.Model):
    """An order is one debit or transfer. Its amount has the sign of the payment that it will be."""

    class Status(models.TextChoices):
        OPEN = "open", _("At the bank")
        DONE = "done", _("Carried out")
        REJECTED = "rejected", _("Rejected")
        CANCELLED = "cancelled", _("Cancelled")

    # This is None only while the file is being written, since the file quotes the order's id.
    file = models.ForeignKey(SepaFile, models.PROTECT, null=True, related_name="orders")
    balance = models.ForeignKey(Balance, models.PROTECT, related_name="orders")
    amount = LedgerMoneyField(default_currency=SepaFile.currency)
    # The party's account owed this when the order was made, less its other orders at the bank.
    account_owed = MillionthsField(null=True)
    day = models.DateField()
    name = models.CharField(max_length=150)
    iban = models.CharField(max_length=34)
    status = models.CharField(max_length=10, choices=Status, default=Status.OPEN)
    payment = models.OneToOneField(Payment, models.PROTECT, null=True, related_name="order")

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(
                fields=["balance"], condition=models.Q(status="open"), name="in_one_file_at_a_time"
            )
        ]

    def __str__(self) -> str:
        return order_reference(self.pk)

    @property
    def size(self) -> Money:
        return abs(self.amount)

"""This module holds payments, documents' balances, and the allocations that settle them."""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import Any, Self

from django.core.exceptions import ValidationError
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from quotepart.billing.identifiers import IdentifierField
from quotepart.billing.models import Charge, Document, Party
from quotepart.billing.models.issuer import read_office_currency
from quotepart.core.checks import check_precision
from quotepart.core.currency import Money
from quotepart.core.db.money_fields import LedgerMoneyField
from quotepart.core.fields import CurrencyField, DayField, MillionthsField
from quotepart.core.models import Conflict, Fact
from quotepart.payments.models.closings import find_first_open_day
from quotepart.payments.models.terms import Agreement

MAX_LABEL_LENGTH = 1000
MAX_DIGITS = 11


def today() -> date:
    return timezone.localdate()


class Payment(Fact):
    """A payment is money that moved. Its day and amount never change, so a mistake is reversed."""

    class Method(models.TextChoices):
        TRANSFER = "transfer", _("Bank transfer")
        DEBIT = "debit", _("Direct debit")
        CHEQUE = "cheque", _("Cheque")
        CASH = "cash", _("Cash")
        MOBILE_MONEY = "mobile_money", _("Mobile money")

    paid_on = DayField(_("paid on"), db_index=True)
    # The accounts count it on this day, which is later than `paid_on` if that was closed already.
    booked_on = models.DateField(_("booked on"), editable=False, db_index=True)
    method = models.CharField(_("method of payment"), max_length=12, choices=Method, blank=True)
    currency = CurrencyField(_("currency"), default=read_office_currency)
    amount = LedgerMoneyField(_("amount"), help_text=_("Negative for money that you paid out."))
    party = models.ForeignKey(
        Party,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="payments",
        verbose_name=_("party"),
    )
    label = models.CharField(
        _("wording"),
        max_length=MAX_LABEL_LENGTH,
        blank=True,
        help_text=_("The documents whose numbers stand here are settled by it."),
    )
    reference = models.CharField(_("bank or cheque reference"), max_length=140, blank=True)
    counterparty = models.CharField(_("name at the bank"), max_length=140, blank=True)
    iban = IdentifierField(_("IBAN"), max_length=34, blank=True)
    # The module `balances` keeps this up to date, and the audit checks it.
    unmatched = LedgerMoneyField(_("left to match"), default=0, editable=False)
    is_on_statement = models.BooleanField(_("on a statement"), default=False, editable=False)
    is_set_aside = models.BooleanField(_("set aside"), default=False, editable=False)
    reverses = models.OneToOneField(
        "self",
        models.PROTECT,
        null=True,
        editable=False,
        related_name="reversal",
        verbose_name=_("reverses"),
    )
    # This is the bank line that was split to give this payment.
    part_of = models.ForeignKey(
        "self",
        models.PROTECT,
        null=True,
        editable=False,
        related_name="parts",
        verbose_name=_("part of"),
    )
    recorded_on = models.DateField(_("recorded on"), default=today, editable=False)

    class Meta:
        verbose_name = _("payment")
        verbose_name_plural = _("payments")
        ordering = ["-paid_on", "-pk"]
        constraints = [
            models.CheckConstraint(condition=~models.Q(amount=0), name="payment_is_not_zero")
        ]
        indexes = [
            models.Index(
                fields=["party"], condition=~models.Q(unmatched=0), name="unmatched_payments"
            )
        ]

    def __str__(self) -> str:
        return f"RG-{self.pk:06}" if self.pk else ""

    def save(self, *args: Any, **kwargs: Any) -> None:
        if self.pk is None:
            self.booked_on = max(self.paid_on, find_first_open_day())
        super().save(*args, **kwargs)

    @property
    def is_cancelled(self) -> bool:
        return self.reverses_id is not None or hasattr(self, "reversal")

    @property
    def first_party(self) -> Party | None:
        """This is the party on whose account the payment was recorded, before any move."""
        moves = self.reassignments.all()
        return moves[0].from_party if moves else self.party

    def clean(self) -> None:
        if self.amount == 0:
            raise ValidationError({"amount": _("This cannot be zero.")})
        if self.amount and abs(self.amount.amount) >= 10**MAX_DIGITS:
            cause = _("A payment has {count} digits at most before its decimals. Check the amount.")
            raise ValidationError({"amount": cause.format(count=MAX_DIGITS)})
        check_precision(self, self.currency, "amount")
        if self.paid_on and self.paid_on > today():
            raise ValidationError({"paid_on": _("This cannot be in the future.")})

    @classmethod
    def find_conflicts(cls, facts: Sequence[Self]) -> Iterator[Conflict]:
        same = ("paid_on", "amount", "currency", "party_id", "label", "reference")
        for fact in facts:
            twins = Payment.objects.filter(**{name: fact.serializable_value(name) for name in same})
            if fact.pk is None and twins.filter(reversal=None).exists():
                message = _("This is recorded already. If it is a second one, give it a reference.")
                yield Conflict(fact, "reference", message)


class Reassignment(models.Model):
    """This records a payment's move from one account to another, on the day when staff moved it.

    It never changes, so the accounts of any earlier day stay as they were.
    """

    payment = models.ForeignKey(Payment, models.PROTECT, related_name="reassignments")
    # Without a party, it is the suspense account.
    from_party = models.ForeignKey(Party, models.PROTECT, null=True, related_name="+")
    to_party = models.ForeignKey(Party, models.PROTECT, null=True, related_name="+")
    booked_on = models.DateField(db_index=True)
    # A merger moves a whole account in one entry, so its payments have none of their own.
    is_by_merger = models.BooleanField(default=False)

    class Meta:
        verbose_name = _("move of a payment")
        verbose_name_plural = _("moves of payments")
        ordering = ["pk"]

    def __str__(self) -> str:
        return str(self.payment)

    def get_absolute_url(self) -> str:
        return self.payment.get_absolute_url()


class SeenLine(models.Model):
    """This marks a line of a bank statement as imported, so that it is not imported again."""

    fingerprint = models.CharField(max_length=64, unique=True)

    def __str__(self) -> str:
        return self.fingerprint


class BalanceQuerySet(models.QuerySet["Balance"]):
    def open(self) -> "BalanceQuerySet":
        return self.filter(settled_on=None)

    def unpaid(self) -> "BalanceQuerySet":
        """Keep the open documents, and those that a write-off closed."""
        return self.filter(models.Q(settled_on=None) | ~models.Q(written_off=0))

    def overdue(self, today: date) -> "BalanceQuerySet":
        return self.open().filter(outstanding__gt=0, due_on__lt=today)

    def past_due(self, today: date) -> "BalanceQuerySet":
        """Keep the overdue documents, except those whose payment plan is being kept."""
        return self.overdue(today).exclude(deferred_until__gte=today)

    def disputed(self) -> "BalanceQuerySet":
        return self.filter(document__disputes__isnull=False, document__disputes__closed_on=None)

    def on_hold(self) -> "BalanceQuerySet":
        """Keep the documents that are neither chased nor debited for now."""
        disputed, waiting = Balance.objects.disputed(), Balance.objects.awaiting_rebilling()
        return self.filter(
            models.Q(pk__in=disputed.values("pk")) | models.Q(pk__in=waiting.values("pk"))
        )

    def awaiting_rebilling(self) -> "BalanceQuerySet":
        """Keep the documents that were set against one whose replacement is still to be issued."""
        set_offs = Allocation.objects.filter(
            balance__in=Charge.objects.to_rebill().values("replaces"), carryover__isnull=False
        )
        return self.filter(pk__in=set_offs.exclude(against=None).values("against"))

    def late(self, today: date) -> "BalanceQuerySet":
        """Keep the documents that are overdue, or that were paid after their due date."""
        paid_late = models.Q(settled_on__gt=models.F("due_on"), document__total__gt=0)
        return self.overdue(today) | self.filter(paid_late)


class Balance(models.Model):
    """A balance is what is left to settle of a document, with the document's sign."""

    document = models.OneToOneField(
        Document, models.PROTECT, primary_key=True, verbose_name=_("document")
    )
    party = models.ForeignKey(
        Party, models.PROTECT, related_name="balances", verbose_name=_("party")
    )
    currency = models.CharField(_("currency"), max_length=3)
    due_on = models.DateField(_("payable by"))
    # Under a payment plan, this is the day of the first instalment that is not wholly paid.
    deferred_until = models.DateField(null=True)
    agreement = models.ForeignKey(Agreement, models.PROTECT, null=True, related_name="balances")
    outstanding = LedgerMoneyField(_("left to settle"))
    written_off = LedgerMoneyField(_("written off"), default=0)
    # This is None for as long as something is outstanding.
    settled_on = models.DateField(null=True, db_index=True)

    objects = BalanceQuerySet.as_manager()

    class Meta:
        verbose_name = _("open document")
        verbose_name_plural = _("open documents")
        ordering = ["due_on", "document_id"]

    def __str__(self) -> str:
        return str(self.document)

    def get_absolute_url(self) -> str:
        return self.document.get_absolute_url()

    @property
    def unpaid(self) -> Money:
        """This is what is left to settle, with what was written off."""
        return self.outstanding + self.written_off

    def is_at_the_bank(self) -> bool:
        return self.orders.filter(status="open").exists()


class Allocation(models.Model):
    """An allocation takes `amount` off a document's balance, a payment's remainder, or both.

    It never changes.
    """

    # The rows that are booked together share a token, and are undone together.
    token = models.UUIDField(db_index=True)
    payment = models.ForeignKey(Payment, models.PROTECT, null=True, related_name="allocations")
    balance = models.ForeignKey(Balance, models.PROTECT, null=True, related_name="allocations")
    # `against` is the other document of a set-off. `cancels` is set if one corrects the other.
    against = models.ForeignKey(Document, models.PROTECT, null=True, related_name="+")
    cancels = models.BooleanField(default=False)
    write_off = models.ForeignKey(
        "payments.WriteOff", models.PROTECT, null=True, related_name="allocations"
    )
    # A write-off is an entry on this party's account.
    party = models.ForeignKey(Party, models.PROTECT, null=True, related_name="+")
    amount = MillionthsField()
    # Interest uses `value_on`, and the accounts use `booked_on`. A row that undoes another keeps
    # its `value_on`, and has a `booked_on` of its own.
    value_on = models.DateField()
    booked_on = models.DateField()
    # The audit compares this day of writing with `booked_on`. Old rows have none.
    recorded_on = models.DateField(null=True)
    undoes = models.OneToOneField("self", models.PROTECT, null=True, related_name="undoing")
    booked_by = models.ForeignKey("core.User", models.PROTECT, null=True, related_name="+")

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return str(self.amount)

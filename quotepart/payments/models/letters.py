"""This module holds reminders, and the deliveries of documents and reminders."""

from datetime import date

from django.conf import settings
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from quotepart.billing.models import Document, Party
from quotepart.core.currency import Money
from quotepart.core.db.money_fields import LedgerMoneyField
from quotepart.core.models import Job
from quotepart.payments.models.payments import Balance, BalanceQuerySet
from quotepart.payments.models.plans import sum_due_before


class Reminder(models.Model):
    """This is a reminder or a formal notice, with its PDF as it was made."""

    class Level(models.TextChoices):
        REMINDER = "reminder", _("Reminder")
        NOTICE = "notice", _("Formal notice")

    number = models.CharField(_("number"), max_length=20, unique=True)
    level = models.CharField(_("type"), max_length=10, choices=Level)
    party = models.ForeignKey(
        Party, models.PROTECT, related_name="reminders", verbose_name=_("party")
    )
    addressee = models.ForeignKey(Party, models.PROTECT, related_name="+")
    balances = models.ManyToManyField(Balance, related_name="reminders")
    dated = models.DateField(_("date"))
    currency = models.CharField(_("currency"), max_length=3)
    amount = LedgerMoneyField(_("amount"))
    # By document id, this is what a payment plan put off beyond the letter, as decimal text.
    not_yet_due = models.JSONField(default=dict)
    # This is the consequence that a formal notice announces, as its contract's app worded it.
    threat = models.JSONField(default=dict)
    content = models.BinaryField()
    made_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True)
    received_on = models.DateField(_("received on"), null=True)

    class Meta:
        verbose_name = _("reminder")
        verbose_name_plural = _("reminders")
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.number

    def get_absolute_url(self) -> str:
        return reverse("admin:payments_reminder_page", args=[self.pk])

    @property
    def is_unsent(self) -> bool:
        return self.level == self.Level.REMINDER and not self.deliveries.all() and self.is_current()

    def is_current(self) -> bool:
        """Tell whether something that the letter asks for is still due, and may be chased."""
        return bool(self.list_chased())

    def is_settled(self) -> bool:
        return not any(balance.outstanding > 0 for balance in self.balances.all())

    def list_chased(self) -> list[Balance]:
        """Return its documents that are not on hold, and still owe something due before its day."""
        if self.is_settled():
            return []
        return list(keep_chased(Balance.objects.filter(reminders=self), self.dated))

    def sum_unpaid_demand(self) -> Money:
        """Return what is unpaid of the sums that the letter demanded, and may still be chased.

        What the letter left out under a payment plan stays out, even if that plan has since ended.
        """
        unpaid = Money(0, self.currency)
        for balance in self.list_chased():
            left_out = Money(self.not_yet_due.get(str(balance.pk), 0), self.currency)
            demanded = min(sum_due_before(balance, self.dated), balance.outstanding - left_out)
            unpaid += max(demanded, unpaid.zero)
        return unpaid


def keep_chased(balances: BalanceQuerySet, day: date | models.OuterRef) -> BalanceQuerySet:
    """Keep the debts that are neither on hold, nor put off by a payment plan until that day."""
    is_due = models.Q(deferred_until=None) | models.Q(deferred_until__lt=day)
    debts = balances.filter(is_due, outstanding__gt=0)
    return debts.exclude(pk__in=Balance.objects.on_hold().values("pk"))


class Delivery(models.Model):
    """A delivery is one sending of a document or a reminder. A retry changes only this row."""

    class Status(models.TextChoices):
        QUEUED = "queued", _("Waiting")
        SENT = "sent", _("Sent")
        WRITTEN = "written", _("In the outbox folder")
        FAILED = "failed", _("Failed")
        TO_PRINT = "to_print", _("Being printed")
        PRINTED = "printed", _("Printed")
        BY_HAND = "by_hand", _("Sent another way")

    document = models.ForeignKey(
        Document, models.PROTECT, null=True, related_name="deliveries", verbose_name=_("document")
    )
    reminder = models.ForeignKey(
        Reminder, models.PROTECT, null=True, related_name="deliveries", verbose_name=_("reminder")
    )
    addressee = models.ForeignKey(Party, models.PROTECT, related_name="+", verbose_name=_("party"))
    email = models.EmailField(_("e-mail"), blank=True)
    status = models.CharField(_("status"), max_length=10, choices=Status, db_index=True)
    attempts = models.PositiveSmallIntegerField(_("attempts"), default=0)
    next_attempt_at = models.DateTimeField(null=True)
    error = models.TextField(blank=True)
    changed_at = models.DateTimeField(_("date"))
    requested_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True)
    print_job = models.ForeignKey(Job, models.SET_NULL, null=True, related_name="+")

    class Meta:
        verbose_name = _("delivery")
        verbose_name_plural = _("deliveries")
        ordering = ["-pk"]

    def __str__(self) -> str:
        return str(self.sent)

    def get_absolute_url(self) -> str:
        return self.sent.get_absolute_url()

    @property
    def sent(self) -> Document | Reminder:
        target = self.document or self.reminder
        assert target
        return target

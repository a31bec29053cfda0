"""This module holds reminders, and the deliveries of documents and reminders."""

from django.conf import settings
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from quotepart.billing.models import Document, Party
from quotepart.core.db.money_fields import LedgerMoneyField
from quotepart.core.models import Job
from quotepart.payments.models.payments import Balance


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
        """Tell whether something that the letter asks for is still due."""
        return any(balance.outstanding > 0 for balance in self.balances.all())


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

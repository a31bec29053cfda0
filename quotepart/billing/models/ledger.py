"""This module holds the ledger: scopes, their charges, and their problems and warnings."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal

from django.db import models
from django.db.models.functions import Coalesce
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from quotepart.billing.activities import charge_kind_choices
from quotepart.billing.amounts import Identity
from quotepart.billing.models.documents import Document, Line, select_void_ids
from quotepart.billing.models.parties import Party
from quotepart.core import french
from quotepart.core.db.batches import batches
from quotepart.core.fields import MillionthsField
from quotepart.core.models import Job
from quotepart.core.text import in_readers_language


class ScopeQuerySet(models.QuerySet["Scope"]):
    def stale(self) -> "ScopeQuerySet":
        return self.exclude(computed_revision=models.F("revision"))

    def behind(self, today: date) -> "ScopeQuerySet":
        """Keep the scopes that are stale, or were computed only up to a day before `today`."""
        return self.stale() | self.filter(computed_until__lt=today)

    def is_billed(self, activity: str, key: object) -> bool:
        """Tell whether any charge of that scope is on a document."""
        scope = self.filter(activity=activity, key=str(key))
        return Charge.objects.documented().filter(scope__in=scope).exists()

    def ensure(self, activity: str, keys: Iterable[object]) -> list[int]:
        """Return the ids of these scopes, creating as stale those that are missing."""
        ids: list[int] = []
        for batch in batches({str(key) for key in keys}):
            new = [Scope(activity=activity, key=key) for key in batch]
            self.bulk_create(new, ignore_conflicts=True)
            ids += self.filter(activity=activity, key__in=batch).values_list("pk", flat=True)
        return ids


class Scope(models.Model):
    """A scope is a set of facts whose charges can be computed alone.

    It outlives those facts, so that its issued charges can still be corrected.
    """

    activity = models.CharField(max_length=30)
    key = models.CharField(max_length=64)
    # This goes up with each change of a fact, in that change's transaction.
    revision = models.PositiveIntegerField(default=1)
    computed_revision = models.PositiveIntegerField(default=0)
    # This is the first due date that the changes since the last computation affect.
    stale_from = models.DateField(null=True, default=date.min)
    # This goes up whenever the scope's charges are stored or issued.
    edition = models.PositiveIntegerField(default=0)
    # The duration of its slowest computation decides which queue the next one goes to.
    longest_seconds = models.PositiveIntegerField(default=0)
    computed_on = models.DateField(null=True)
    computed_until = models.DateField(null=True)
    # The schedule skips a failed scope until a retry or a new fact, so as not to fail in a loop.
    failed_job = models.ForeignKey(Job, models.SET_NULL, null=True)

    objects = ScopeQuerySet.as_manager()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["activity", "key"], name="unique_scope")]

    def __str__(self) -> str:
        return f"{self.activity} {self.key}"

    @property
    def is_stale(self) -> bool:
        return self.revision != self.computed_revision


class StalePart(models.Model):
    """This records a change that affects only the charges whose key starts with `key`."""

    scope = models.ForeignKey(Scope, models.CASCADE, related_name="stale_parts")
    key = models.CharField(max_length=200)
    since = models.DateField()

    def __str__(self) -> str:
        return self.key


class Change(models.Model):
    """This records what made a scope stale, until the next computation quotes it as a cause."""

    scope = models.ForeignKey(Scope, models.CASCADE, related_name="changes")
    note = models.TextField()
    # This is the id of the one party that may be told of the change, or 0 if all may.
    reader = models.BigIntegerField(default=0)
    # It can have moved only the amounts that are due from this day and whose key starts like this.
    since = models.DateField(default=date.min)
    key_prefix = models.CharField(max_length=200, blank=True, default="")

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["scope", "note", "reader", "since", "key_prefix"], name="unique_change"
            )
        ]

    def __str__(self) -> str:
        return self.note


# These columns give a charge's identity today, which names the survivor if its party was merged.
HOLDER = Coalesce("party__merged_into", "party", output_field=models.BigIntegerField())
IDENTITY = tuple(HOLDER if name == "party_id" else name for name in Identity._fields)


class ChargeQuerySet(models.QuerySet["Charge"]):
    def pending(self) -> "ChargeQuerySet":
        return self.filter(line=None)

    def ready(self, until: date) -> "ChargeQuerySet":
        # Django writes a plain boolean as `NOT is_waiting`, which SQLite seeks in no index.
        return self.pending().filter(is_waiting__in=[False], due_on__lte=until)

    def waiting(self) -> "ChargeQuerySet":
        return self.pending().filter(is_waiting__in=[True])

    def documented(self) -> "ChargeQuerySet":
        return self.filter(line__isnull=False)

    def to_rebill(self) -> "ChargeQuerySet":
        """Keep the pending charges that a cancelled document had billed."""
        return self.pending().filter(replaces__isnull=False)

    def standing(self) -> "ChargeQuerySet":
        """Leave out the charges of cancelled documents, and those that mirror them."""
        return self.exclude(line__in=Line.objects.filter(document__in=select_void_ids()))


class Charge(models.Model):
    """A charge is a row of the ledger, before tax. It is positive when the party owes the issuer.

    It is pending, and follows the facts, until it is put on a document's line.
    """

    # A discount, surcharge or rounding has no scope, since it is created with its document.
    scope = models.ForeignKey(
        Scope, models.PROTECT, null=True, related_name="charges", db_index=False
    )
    key = models.CharField(max_length=200)
    party = models.ForeignKey(Party, models.PROTECT, verbose_name=_("party"), db_index=False)
    kind = models.CharField(_("kind of charge"), max_length=50, choices=charge_kind_choices)
    subject = models.CharField(_("subject"), max_length=200, db_index=True)
    label = models.TextField(_("description"))
    due_on = models.DateField(_("due on"))
    # These are the first and the last day that the charge pays for.
    served_from = models.DateField(_("served from"), null=True)
    served_until = models.DateField(_("served until"), null=True)
    quantity = MillionthsField(_("quantity"))
    unit = models.CharField(max_length=10, blank=True)
    unit_price = MillionthsField(_("unit price"))
    amount = MillionthsField(_("amount"))
    currency = models.CharField(_("currency"), max_length=3)
    explanation = models.TextField()
    # Each term is the label and the value of something that went into the formula.
    terms = models.JSONField(default=list)
    details = models.JSONField(default=dict)

    corrects = models.ForeignKey("self", models.PROTECT, null=True, related_name="corrections")
    previous_amount = MillionthsField(null=True)
    changed_facts = models.JSONField(default=list)
    cause = models.TextField(blank=True)
    # This is the cancelled document that had billed the charge, if it is being billed again.
    replaces = models.ForeignKey(
        Document, models.PROTECT, null=True, related_name="rebilled_charges", db_index=False
    )

    is_waiting = models.BooleanField(default=False)
    line = models.ForeignKey(
        Line, models.PROTECT, null=True, related_name="charges", verbose_name=_("document")
    )

    objects = ChargeQuerySet.as_manager()
    is_large = True

    class Meta:
        verbose_name = _("charge")
        verbose_name_plural = _("charges")
        indexes = [
            models.Index(fields=["scope", "due_on"], name="charges_of_a_window"),
            models.Index(fields=["due_on", "id"], name="charges_in_order"),
            models.Index(fields=["party", "due_on", "id"], name="charges_of_a_party"),
            models.Index(fields=["kind", "due_on", "id"], name="charges_of_a_kind"),
            # The cut-off adds up charges in this order, without reading or sorting their rows.
            models.Index(
                fields=[
                    "line",
                    "kind",
                    "currency",
                    "served_until",
                    "served_from",
                    "scope",
                    "amount",
                ],
                name="served_periods",
            ),
            models.Index(
                fields=[
                    "is_waiting",
                    "party",
                    "currency",
                    "kind",
                    "scope",
                    "replaces",
                    "due_on",
                    "amount",
                    "line",
                ],
                condition=models.Q(line=None),
                name="pending_charges",
            ),
            models.Index(
                fields=["replaces"],
                condition=models.Q(replaces__isnull=False),
                name="rebilled_charges",
            ),
        ]
        constraints = [
            models.CheckConstraint(condition=~models.Q(amount=0), name="charge_is_not_zero"),
            models.UniqueConstraint(
                fields=["scope", "key", "party", "kind", "currency", "due_on"],
                condition=models.Q(line=None),
                name="one_pending_charge",
            ),
        ]

    def __str__(self) -> str:
        return self.label

    def get_absolute_url(self) -> str:
        return reverse("admin:billing_charge_page", args=[self.pk])

    @property
    def identity(self) -> Identity:
        return Identity(self.key, self.party_id, self.kind, self.currency, self.due_on)

    @property
    def new_amount(self) -> Decimal:
        return (self.previous_amount or 0) + self.amount

    @property
    def full_explanation(self) -> str:
        if not (self.corrects and self.corrects.line):
            return self.explanation
        return french.fill(
            "Correction de {number} : ancien montant {old}, nouveau montant {new}. {cause} {rest}",
            number=self.corrects.line.document.number,
            old=french.money(self.previous_amount or 0, self.currency),
            new=french.money(self.new_amount, self.currency),
            cause=self.cause,
            rest=self.explanation,
        ).strip()


class Itemisation(models.Model):
    """This holds all the items of an issued charge, so that a correction can list what differs."""

    charge = models.OneToOneField(Charge, models.PROTECT)
    # The JSON is compressed, because a month of a large network has a million items.
    content = models.BinaryField()

    def __str__(self) -> str:
        return str(self.charge)


class NoticeQuerySet(models.QuerySet["Notice"]):
    """These filters go by date, since a run computed ahead stores notices of future days."""

    def due_by(self, day: date) -> "NoticeQuerySet":
        return self.exclude(due_on__gt=day)

    def current(self) -> "NoticeQuerySet":
        """Keep the notices that any page may show: the undated, and those whose day has come."""
        return self.due_by(timezone.localdate())

    def coming_by(self, day: date) -> "NoticeQuerySet":
        """Keep the future notices, which only a billing run up to that day shows."""
        return self.filter(due_on__gt=timezone.localdate(), due_on__lte=day)


class Notice(models.Model):
    """A notice is a problem, which holds charges back, or a warning, which holds nothing back."""

    class Level(models.TextChoices):
        PROBLEM = "problem", _("Problem")
        WARNING = "warning", _("Warning")

    scope = models.ForeignKey(Scope, models.CASCADE, related_name="notices")
    level = models.CharField(_("level"), max_length=10, choices=Level)
    message = models.JSONField()
    link = models.CharField(max_length=300)
    due_on = models.DateField(null=True)

    objects = NoticeQuerySet.as_manager()

    class Meta:
        verbose_name = _("problem or warning")
        verbose_name_plural = _("problems and warnings")
        ordering = ["level", "pk"]

    def __str__(self) -> str:
        return in_readers_language(self.message)

    def get_absolute_url(self) -> str:
        """Return the page on which the cause can be fixed."""
        return self.link

    @staticmethod
    def distinct(notices: Iterable["Notice"]) -> list["Notice"]:
        """Keep one notice per message.

        Many scopes may say the same, as when a grid runs out.
        """
        return list({str(notice): notice for notice in notices}.values())

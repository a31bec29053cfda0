"""This module holds issued documents, which the triggers of `documents.freeze` protect."""

import json
from decimal import Decimal
from functools import lru_cache
from pathlib import Path

from django.conf import settings
from django.db import models
from django.db.models.functions import Coalesce
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from quotepart.billing.models.parties import Party
from quotepart.core.currency import Money
from quotepart.core.db.money_fields import LedgerMoneyField
from quotepart.core.fields import MillionthsField
from quotepart.core.taxes import Tax, Taxes, add_up_rates


class Document(models.Model):
    """A document is a full copy of what was issued.

    Its amounts are positive when the party owes the issuer.
    """

    class Type(models.TextChoices):
        INVOICE = "invoice", _("Invoice")
        CREDIT_NOTE = "credit_note", _("Credit note")
        SETTLEMENT_LETTER = "settlement_letter", _("Settlement letter")

    type = models.CharField(_("type"), max_length=20, choices=Type)
    number = models.CharField(_("number"), max_length=20, unique=True)
    serial = models.PositiveIntegerField()
    issued_on = models.DateField(_("issued on"))
    payable_on = models.DateField(_("payable by"), null=True)
    issued_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True)
    layout = models.CharField(max_length=50)
    title = models.CharField(_("title"), max_length=200)
    contract = models.CharField(max_length=200, blank=True)
    party = models.ForeignKey(Party, models.PROTECT, verbose_name=_("party"))
    issuer = models.JSONField()
    recipient = models.JSONField()
    currency = models.CharField(_("currency"), max_length=3)
    net = LedgerMoneyField(_("before tax"))
    tax = LedgerMoneyField(_("VAT"))
    total = LedgerMoneyField(_("total"))
    # This lists each tax with its base and its amount: see `documents.totals`.
    vat = models.JSONField()
    mentions = models.JSONField(default=dict)
    details = models.JSONField(default=dict)
    # This says how it is paid and who receives it: see `documents.terms`.
    terms = models.JSONField(default=dict)
    # A cancelling document mirrors the one that it `cancels`, and a later one `replaces` that.
    cancels = models.OneToOneField("self", models.PROTECT, null=True, related_name="cancellation")
    replaces = models.ForeignKey("self", models.PROTECT, null=True, related_name="replacements")
    # This is the first of the documents that replaced one another down to this one.
    first_issued_as = models.ForeignKey("self", models.PROTECT, null=True, related_name="+")
    # This is set last in the issuing transaction. From then on, no line or charge can join it.
    is_sealed = models.BooleanField(default=False)

    class Meta:
        verbose_name = _("document")
        verbose_name_plural = _("documents")
        ordering = ["-pk"]
        constraints = [
            models.CheckConstraint(
                condition=models.Q(total=models.F("net") + models.F("tax")), name="total_adds_up"
            )
        ]

    def __str__(self) -> str:
        return self.number

    def get_absolute_url(self) -> str:
        return reverse("admin:billing_document_page", args=[self.pk])

    @property
    def is_cancelled(self) -> bool:
        return hasattr(self, "cancellation")

    @property
    def prepaid(self) -> Money:
        """This much had been paid on the document that it replaces, when it was issued."""
        return Money(self.terms.get("prepaid", 0), self.currency)

    @property
    def rank(self) -> int:
        """The rank orders a document and its corrections. A replacement keeps its original's."""
        return self.first_issued_as_id or self.pk

    @property
    def pdf(self) -> "DocumentFile | None":
        return self.file(DocumentFile.PDF)

    @property
    def annex(self) -> "DocumentFile | None":
        return self.file(DocumentFile.ANNEX)

    def file(self, role: str) -> "DocumentFile | None":
        return next((file for file in self.files.all() if file.role == role), None)


def rank_of(path: str) -> Coalesce:
    """Return `Document.rank` as an expression, for the document that this lookup path leads to."""
    return Coalesce(f"{path}__first_issued_as", path, output_field=models.BigIntegerField())


def select_void_ids() -> models.QuerySet:
    """Return the ids of the cancelled documents, and of those that cancel them."""
    cancelling = Document.objects.exclude(cancels=None).order_by()
    return cancelling.values("pk").union(cancelling.values("cancels"), all=True)


@lru_cache(maxsize=256)
def read_taxes(vat_percent: Decimal | None, named_taxes: str) -> Taxes:
    """Return the taxes that these two columns of a line describe."""
    return (
        tuple(map(Tax.from_json, json.loads(named_taxes))) if named_taxes else (Tax(vat_percent),)
    )


class Line(models.Model):
    document = models.ForeignKey(Document, models.PROTECT, related_name="lines")
    position = models.PositiveIntegerField()
    kind = models.CharField(max_length=50)
    subject = models.CharField(max_length=200)
    label = models.TextField()
    due_on = models.DateField()
    last_due_on = models.DateField()
    quantity = MillionthsField()
    unit = models.CharField(max_length=10, blank=True)
    unit_price = MillionthsField()
    amount = MillionthsField()
    # This is the combined rate of the line's taxes, for sums. It is null if the line is untaxed.
    vat_percent = MillionthsField(null=True)
    # This lists the taxes as JSON, and is empty for plain VAT. Read both through `taxes`.
    named_taxes = models.TextField(default="", db_default="")
    account = models.CharField(max_length=20)
    explanation = models.TextField()
    terms = models.JSONField()
    details = models.JSONField()
    corrected_numbers = models.JSONField(default=list)
    previous_amount = MillionthsField(null=True)
    cause = models.TextField(blank=True)

    class Meta:
        ordering = ["document", "position"]
        constraints = [
            models.UniqueConstraint(fields=["document", "position"], name="unique_line_position")
        ]

    def __str__(self) -> str:
        return self.label

    @property
    def taxes(self) -> Taxes:
        return read_taxes(self.vat_percent, self.named_taxes)

    @taxes.setter
    def taxes(self, taxes: Taxes) -> None:
        described = [tax.to_json() for tax in taxes]
        is_plain = described[0].keys() == {"percent"} and len(taxes) == 1
        self.named_taxes = "" if is_plain else json.dumps(described)
        self.vat_percent = add_up_rates(taxes)

    @property
    def positive_price(self) -> Decimal:
        return abs(self.unit_price)

    @property
    def signed_quantity(self) -> Decimal:
        """The quantity carries the sign, because an invoice shows no negative price."""
        return -self.quantity if self.unit_price < 0 else self.quantity

    @property
    def new_amount(self) -> Decimal:
        return (self.previous_amount or 0) + self.amount


class DocumentFile(models.Model):
    """A file is stored apart from its document, since it is rendered after the number is taken."""

    PDF, ANNEX = "pdf", "annex"

    document = models.ForeignKey(Document, models.PROTECT, related_name="files")
    role = models.CharField(max_length=10)
    # The path is relative to the data folder, which may move.
    path = models.CharField(max_length=200)
    sha256 = models.CharField(max_length=64)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["document", "role"], name="stored_once")]

    def __str__(self) -> str:
        return self.path

    @property
    def location(self) -> Path:
        return Path(settings.MEDIA_ROOT, self.path)


class Counter(models.Model):
    """A counter holds the last number given in a series."""

    type = models.CharField(max_length=20, choices=Document.Type)
    year = models.PositiveIntegerField()
    serial = models.PositiveIntegerField(default=0)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["type", "year"], name="one_counter")]

    def __str__(self) -> str:
        return f"{self.type} {self.year}"

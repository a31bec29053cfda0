"""This module holds the payment terms that are agreed with parties, and their SEPA mandates."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from typing import TYPE_CHECKING, Self

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator, RegexValidator
from django.db import models
from django.utils import timezone
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from quotepart.billing.contracts import why_not_held
from quotepart.billing.identifiers import IdentifierField, validate_iban
from quotepart.billing.models import Party
from quotepart.core.checks import check_order
from quotepart.core.fields import DayField
from quotepart.core.models import Conflict, Fact, Operation
from quotepart.core.periods import add_months
from quotepart.payments.rules import delays

if TYPE_CHECKING:
    from quotepart.payments.models.payments import BalanceQuerySet


class Agreement(Fact):
    """An agreement says how a party pays from a day on, and who gets its invoices (art. 8.2)."""

    class Method(models.TextChoices):
        TRANSFER = "transfer", _("Transfer or cheque")
        DEBIT = "debit", _("Direct debit")

    class Capacity(models.TextChoices):
        THIRD_PARTY = "third_party", _("Only receives them (8.2.3)")
        DELEGATE = "delegate", _("Delegate, who also pays (8.2.4)")

    party = models.ForeignKey(
        Party, models.PROTECT, related_name="agreements", verbose_name=_("party")
    )
    contract = models.CharField(
        _("contract"),
        max_length=64,
        blank=True,
        help_text=_("An HTA or gas contract's reference. Empty for all of the party's invoices."),
    )
    starts_on = DayField(_("starts on"), help_text=_("For documents issued from this day."))
    method = models.CharField(_("method"), max_length=10, choices=Method, default=Method.TRANSFER)
    days = models.PositiveSmallIntegerField(
        _("debit delay (days)"),
        null=True,
        blank=True,
        validators=[
            MinValueValidator(delays.SHORTEST_DAYS),
            MaxValueValidator(delays.LONGEST_DAYS),
        ],
        help_text=_("30 by default. Fewer earn a discount, and more bear a surcharge."),
    )
    addressee = models.ForeignKey(
        Party,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        verbose_name=_("send invoices to"),
        help_text=_("Only if it is not the party itself."),
    )
    capacity = models.CharField(
        _("its role"), max_length=12, choices=Capacity, default=Capacity.THIRD_PARTY
    )

    class Meta:
        verbose_name = _("payment terms")
        verbose_name_plural = _("payment terms")
        ordering = ["-starts_on"]
        constraints = [
            models.UniqueConstraint(
                fields=["party", "contract", "starts_on"], name="one_agreement_a_day"
            )
        ]

    def __str__(self) -> str:
        return f"{self.party}, {self.starts_on:%d/%m/%Y}"

    @property
    def has_delegate(self) -> bool:
        return self.addressee_id is not None and self.capacity == self.Capacity.DELEGATE

    def incidents(self, today: date) -> "BalanceQuerySet":
        return self.balances.all().late(today)

    def clean(self) -> None:
        if self.days and self.method != self.Method.DEBIT:
            raise ValidationError({"days": _("This applies to a direct debit only.")})
        if self.addressee_id and self.addressee_id == self.party_id:
            raise ValidationError({"addressee": _("Only if it is not the party itself.")})

    @classmethod
    def find_conflicts(cls, facts: Sequence[Self]) -> Iterator[Conflict]:
        for fact in facts:
            if fact.contract:
                yield from fact._check_contract()
            if fact.addressee_id:
                yield from fact._check_recent_incidents(timezone.localdate())

    def _check_contract(self) -> Iterator[Conflict]:
        """Refuse a contract that the party does not have, since the terms would have no effect."""
        if cause := why_not_held(self.party, self.contract):
            yield Conflict(self, "contract", cause)

    def _check_recent_incidents(self, today: date) -> Iterator[Conflict]:
        """Refuse a new third party after two incidents, until six clean months have passed."""
        earlier = Agreement.objects.filter(
            party=self.party_id, addressee__isnull=False, starts_on__lt=self.starts_on
        )
        if all(each.incidents(today).count() <= delays.INCIDENTS_ALLOWED for each in earlier):
            return
        since = add_months(self.starts_on, -delays.CLEAN_MONTHS)
        late = self.party.balances.all().late(today).filter(due_on__lt=self.starts_on)
        if recent := late.exclude(settled_on__lt=since).first():
            message = _(
                "After two payment incidents, this takes six clean months. {number} was late."
            )
            yield Conflict(self, "addressee", format_lazy(message, number=recent))


class Mandate(Fact):
    protected_fields = ("iban", "party")

    reference = models.CharField(
        _("mandate reference"),
        max_length=35,
        unique=True,
        validators=[
            RegexValidator(r"^[A-Za-z0-9+?:().,-]+\Z", _("Use plain letters, digits and hyphens."))
        ],
    )
    party = models.ForeignKey(
        Party, models.PROTECT, related_name="mandates", verbose_name=_("debtor")
    )
    iban = IdentifierField(_("IBAN"), max_length=34, validators=[validate_iban])
    signed_on = DayField(_("signed on"))
    revoked_on = DayField(_("revoked on"), null=True, blank=True)

    class Meta:
        verbose_name = _("SEPA mandate")
        verbose_name_plural = _("SEPA mandates")
        ordering = ["-signed_on", "-pk"]

    def __str__(self) -> str:
        return self.reference

    def needs_second_person(self, operation: Operation) -> bool:
        return operation != Operation.DELETE

    def clean(self) -> None:
        check_order(self, "signed_on", "revoked_on", same_day=True)

    @classmethod
    def in_force(cls, party_ids: Iterable[int], day: date) -> "dict[int, Mandate]":
        """Return each party's latest mandate that is in force on that day."""
        signed = cls._default_manager.filter(party__in=party_ids, signed_on__lte=day)
        return {each.party_id: each for each in signed.exclude(revoked_on__lte=day).reverse()}

"""This module holds the charges that staff enter by hand, and the catalogue that prefills them."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from functools import cache
from typing import Self

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator
from django.db import models
from django.utils import timezone
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from quotepart.billing.contracts import why_not_held
from quotepart.billing.ledger.windows import read_bills_from
from quotepart.billing.models import Charge, Party, TaxSetting, read_office_currency
from quotepart.billing.models.issuer import read_office_territory
from quotepart.billing.models.ledger import ChargeQuerySet
from quotepart.billing.taxes import Override, TaxTable
from quotepart.core.checks import check_precision
from quotepart.core.db.money_fields import LedgerMoneyField
from quotepart.core.fields import CurrencyField, DayField, NumberField, validate_positive
from quotepart.core.models import Conflict, EditRequest, Fact, Operation, ReferencedFact
from quotepart.core.roles import Role
from quotepart.core.text import number
from quotepart.manual.rules import AMOUNT_LIMIT

KIND_CODE = "manual.charge"
# These accounts must agree with the balances, the taxes, the payouts and the bank.
_RESERVED_ACCOUNTS = ("411", "445", "467", "471", "512")


def validate_amount(amount: Decimal) -> None:
    if not amount:
        raise ValidationError(_("This cannot be zero."))
    if abs(amount) >= AMOUNT_LIMIT:
        cause = _("This must be less than {limit}, whatever its sign.")
        raise ValidationError(cause.format(limit=number(AMOUNT_LIMIT)))


def validate_account(account: str) -> None:
    TaxSetting._meta.get_field("account").run_validators(account)
    if account.startswith(_RESERVED_ACCOUNTS):
        cause = _("Quotepart keeps the accounts {accounts} itself. Choose another, such as 706.")
        raise ValidationError(cause.format(accounts=", ".join(_RESERVED_ACCOUNTS)))


class Billable(Fact):
    """These are the fields that a manual charge copies from an item of the catalogue."""

    currency = CurrencyField(_("currency"), default=read_office_currency)
    vat_percent = NumberField(
        _("VAT rate (%)"),
        max_digits=6,
        decimal_places=3,
        null=True,
        blank=True,
        validators=[MaxValueValidator(100)],
        help_text=_("Leave empty for your usual taxes."),
    )
    is_untaxed = models.BooleanField(
        _("untaxed"),
        default=False,
        help_text=_("For what is not a taxable supply, such as damages."),
    )
    account = models.CharField(
        _("revenue account"),
        max_length=20,
        blank=True,
        validators=[validate_account],
        help_text=_("Leave empty to keep the default account."),
    )

    class Meta:
        abstract = True

    def clean(self) -> None:
        if self.is_untaxed and self.vat_percent is not None:
            raise ValidationError(
                {"vat_percent": _("What is untaxed has no rate. Remove one of the two.")}
            )

    @property
    def override(self) -> Override:
        return Override(self.vat_percent, self.is_untaxed, self.account)


class CatalogueItem(Billable):
    """An item only prefills the form, so editing it changes no charge."""

    edited_by = Role.MANAGER

    label = models.CharField(_("description"), max_length=200, unique=True)
    price = LedgerMoneyField(_("unit price before tax"), validators=[validate_amount])

    class Meta:
        verbose_name = _("catalogue item")
        verbose_name_plural = _("catalogue of manual charges")
        ordering = ["label"]

    def __str__(self) -> str:
        return self.label

    def clean(self) -> None:
        super().clean()
        check_precision(self, self.currency, "price")

    @classmethod
    def find_conflicts(cls, facts: Sequence[Self]) -> Iterator[Conflict]:
        taxes, today = TaxTable(read_office_territory()), timezone.localdate()
        for item in facts:
            if cause := taxes.why_not_allowed(item.override, KIND_CODE, item.currency, today):
                yield Conflict(item, "vat_percent", cause)


class ManualCharge(ReferencedFact, Billable):
    """A manual charge is a fee, works or a credit. Its `amount` is the total before tax."""

    protected_fields = (
        *("party", "contract", "due_on", "amount", "currency"),
        *("vat_percent", "is_untaxed", "account"),
    )

    party = models.ForeignKey(
        Party, models.PROTECT, related_name="manual_charges", verbose_name=_("party")
    )
    contract = models.CharField(
        _("contract"),
        max_length=64,
        blank=True,
        db_index=True,
        help_text=_("Optional. The reference of one of the party's contracts."),
    )
    label = models.CharField(
        _("description"), max_length=200, help_text=_("The invoice prints it, so write in French.")
    )
    due_on = DayField(
        _("due on"), db_index=True, help_text=_("The first billing run from this day bills it.")
    )
    quantity = NumberField(
        _("quantity"), max_digits=9, decimal_places=3, default=1, validators=[validate_positive]
    )
    amount = LedgerMoneyField(
        _("amount (total before tax)"),
        validators=[validate_amount],
        help_text=_("For the whole quantity. A credit is negative, and waits for a manager."),
    )

    class Meta:
        verbose_name = _("manual charge")
        verbose_name_plural = _("manual charges")
        ordering = ["-due_on", "-pk"]

    def clean(self) -> None:
        super().clean()
        check_precision(self, self.currency, "amount")

    @property
    def key_prefix(self) -> str:
        """The keys of its rows in the ledger start with this, whatever is edited."""
        return f"{self.pk}/"

    @property
    def key(self) -> str:
        return self.override.add_to_key(self.key_prefix)

    def select_charges(self) -> ChargeQuerySet:
        """Return its rows in the ledger, including those of an earlier party or contract."""
        return Charge.objects.filter(kind=KIND_CODE, key__startswith=self.key_prefix)

    def is_billed(self) -> bool:
        return self.select_charges().documented().exists()

    def select_protected(self, old: Fact | None, names: Sequence[str]) -> list[str]:
        """Protect the whole of an edit that may give money away, so that no half of it is saved."""
        if not isinstance(old, ManualCharge):
            return list(names) if self.amount < 0 else []
        edited = set(names).intersection(self.protected_fields)
        if not edited:
            return []
        # Otherwise a manager could approve a credit for a party that changed after the request.
        requests = EditRequest.objects.waiting_on(ManualCharge)
        if requests.filter(object_id=self.pk, operation=Operation.EDIT).exists():
            return list(names)
        is_only_raised = edited == {"amount"} and self.amount > old.amount
        is_guarded = not is_only_raised and (self.amount < 0 or old.is_billed())
        return list(names) if is_guarded else []

    def needs_second_person(self, operation: Operation) -> bool:
        # `select_protected` has already chosen among additions and edits.
        return operation != Operation.DELETE or self.is_billed()

    @classmethod
    def find_conflicts(cls, facts: Sequence[Self]) -> Iterator[Conflict]:
        taxes, start = TaxTable(read_office_territory()), read_bills_from()
        check_contract = cache(why_not_held)
        for fact in facts:
            rate_fault = taxes.why_not_allowed(fact.override, KIND_CODE, fact.currency, fact.due_on)
            if rate_fault:
                yield Conflict(fact, "vat_percent", rate_fault)
            cause = fact.contract and check_contract(fact.party, fact.contract)
            # A billed charge keeps the reference that its contract had then.
            if cause and not fact._was_billed_with(party=fact.party_id, subject=fact.contract):
                yield Conflict(fact, "contract", cause)
            if fact.due_on < start and not fact._was_billed_with(due_on=fact.due_on):
                message = _("Quotepart bills nothing that is due before {day:%d/%m/%Y}.")
                yield Conflict(fact, "due_on", format_lazy(message, day=start))

    def _was_billed_with(self, **values: object) -> bool:
        return self.select_charges().documented().filter(**values).exists()

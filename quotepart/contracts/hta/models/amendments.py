"""This module holds the amendment, and the fields that each type of amendment takes."""

from datetime import date, timedelta
from uuid import uuid4

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils.translation import gettext_lazy as _

from quotepart.billing.models import Party
from quotepart.contracts.hta.fields import validate_first_of_month
from quotepart.contracts.hta.models.contracts import (
    AmendableTerms,
    Contract,
    check_grouping,
    validate_powers,
)
from quotepart.contracts.hta.models.currencies import InContractCurrency
from quotepart.contracts.hta.rules.tariff import Powers
from quotepart.contracts.hta.rules.timeline import Observation
from quotepart.contracts.metering.rules.clock import local_day
from quotepart.core.checks import check_order, check_precision
from quotepart.core.db.money_fields import OptionalMoneyField
from quotepart.core.fields import DayField, InstantField, NumbersField, numbers
from quotepart.core.models import Approvable, Operation, ReferencedFact
from quotepart.core.text import Text

# Each type of amendment has its required fields, then its optional ones.
TYPE_FIELDS: dict[str, tuple[tuple[str, ...], tuple[str, ...]]] = {
    "powers": (("effective_on", "powers_kw"), ("works_cost",)),
    "observation": (("effective_on", "months"), ("powers_kw",)),
    "tariff": (("effective_on", "tariff"), ("powers_kw",)),
    "planned_overrun": (("starts_at", "ends_at", "max_kw"), ()),
    "payment": (("effective_on",), ("payment_days",)),
    "grouping": (("effective_on",), ("grouped_points", "overhead_km", "underground_km")),
    "balance": (("effective_on",), ("balance_party", "is_asked_by_party")),
    "transfer": (("effective_on", "new_customer"), ()),
}
# These fields are refused on the types that do not take them. `effective_on` is always accepted,
# since another system's export may date every amendment.
TYPE_SPECIFIC_FIELDS = {
    name for groups in TYPE_FIELDS.values() for group in groups for name in group
} - {"effective_on"}


def paper_path(_amendment: models.Model, file_name: str) -> str:
    """Return a random storage path for an amendment's letter or scan, with the same extension."""
    return f"amendments/{uuid4().hex}.{file_name.rpartition('.')[2]}"


class Amendment(InContractCurrency, Approvable, ReferencedFact, AmendableTerms):
    """An amendment counts once it is signed. `amendments.signing` holds the steps to that."""

    class Type(models.TextChoices):
        POWERS = "powers", _("Subscribed powers")
        OBSERVATION = "observation", _("Observation period")
        TARIFF = "tariff", _("Tariff option")
        PLANNED_OVERRUN = "planned_overrun", _("Planned overrun")
        PAYMENT = "payment", _("Payment delay")
        GROUPING = "grouping", _("Grouping of points")
        BALANCE = "balance", _("Balance responsible party")
        TRANSFER = "transfer", _("Transfer to another customer")

    is_submitted_on_save = False
    # An import brings amendments that were signed elsewhere, and would count at once.
    protected_fields = ("is_signed",)

    contract = models.ForeignKey(
        Contract, models.PROTECT, related_name="amendments", verbose_name=_("contract")
    )
    type = models.CharField(_("type"), max_length=15, choices=Type)
    requested_on = DayField(_("request received on"), null=True, blank=True)
    effective_on = DayField(
        _("effective on"),
        null=True,
        blank=True,
        validators=[validate_first_of_month],
        help_text=_("Leave it empty for the earliest day that the contract allows."),
    )
    powers_kw = NumbersField(
        _("new powers (kW)"),
        blank=True,
        validators=[validate_powers],
        help_text=_("One per class, separated by /, from the peak to summer's off-peak hours."),
    )
    works_cost = OptionalMoneyField(
        _("customer's share of the works (€)"),
        help_text=_("Before the allowance of a sixth a year (2.2.1)."),
        currency_from="contract",
    )
    months = models.PositiveSmallIntegerField(
        _("months of observation"),
        null=True,
        blank=True,
        validators=[MinValueValidator(1), MaxValueValidator(3)],
    )
    tariff = models.CharField(_("tariff"), max_length=40, blank=True)
    starts_at = InstantField(_("from"), null=True, blank=True)
    ends_at = InstantField(_("until"), null=True, blank=True)
    max_kw = models.PositiveIntegerField(_("maximum power (kW)"), null=True, blank=True)
    is_asked_by_party = models.BooleanField(
        _("asked by the outgoing balance responsible party"), default=False
    )
    new_customer = models.ForeignKey(
        Party,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="transfers",
        verbose_name=_("new customer"),
    )

    sent_on = DayField(_("sent on"), null=True, editable=False)
    letter = models.FileField(_("amendment as sent"), upload_to=paper_path, editable=False)
    # This is not derived from `signed_on`, since an imported amendment is signed but has no date.
    is_signed = models.BooleanField(_("signed"), default=False, editable=False)
    signed_on = DayField(_("signed on"), null=True, editable=False)
    scan = models.FileField(_("signed copy"), upload_to=paper_path, editable=False)
    choice_received_on = DayField(_("choice received on"), null=True, editable=False)

    class Meta:
        verbose_name = _("amendment")
        verbose_name_plural = _("amendments")
        ordering = ["-pk"]

    def needs_second_person(self, operation: Operation) -> bool:
        if operation == Operation.DELETE:
            return self.is_signed and self.contract.needs_second_person(operation)
        return self.is_signed

    def why_not_editable(self) -> Text | None:
        return _("A signed amendment cannot be edited.") if self.is_signed else None

    def discard_generated_documents(self) -> None:
        if not self.is_signed:
            self.sent_on, self.letter = None, ""

    @property
    def party(self) -> Party:
        """This is the customer who held the contract just before the amendment."""
        return self.contract.customer_on(self.day - timedelta(1))

    @property
    def approval_summary(self) -> str:
        return f"{self.contract}, {self.get_type_display().lower()}, {self.day:%d/%m/%Y}"

    @property
    def day(self) -> date:
        """The amendment takes effect on this day."""
        day = local_day(self.starts_at) if self.starts_at else self.effective_on
        assert day
        return day

    @property
    def rank(self) -> tuple[date, bool, str]:
        """Amendments apply in the order of this key.

        An observation comes last in its day, so that it starts from the day's other changes.
        """
        return self.day, self.type == self.Type.OBSERVATION, self.reference

    @property
    def powers(self) -> Powers:
        return tuple(map(int, numbers(self.powers_kw)))

    @property
    def changes_powers(self) -> bool:
        return bool(self.powers_kw or self.months)

    @property
    def observation(self) -> Observation | None:
        """This is the observation period, if any. It includes the choice unless that was late."""
        if not self.months:
            return None
        period = Observation(self.day, self.reference, self.months)
        is_late = self.choice_received_on and self.choice_received_on > period.choice_due_on
        return (
            period if is_late else Observation(self.day, self.reference, self.months, self.powers)
        )

    def clean(self) -> None:
        if self.type not in TYPE_FIELDS:
            return
        needed, optional = TYPE_FIELDS[self.type]
        errors = {
            name: _("This does not apply to an amendment of this type.")
            for name in TYPE_SPECIFIC_FIELDS - {*needed, *optional}
            if self.serializable_value(name)
        }
        errors |= {
            name: _("A value is required.") for name in needed if not self.serializable_value(name)
        }
        if errors:
            raise ValidationError(errors)
        check_order(self, "starts_at", "ends_at")
        self.check_currency_is_kept()
        check_precision(self, self.currency, "works_cost")
        point = self.contract.point if self.contract_id else ""
        check_grouping(point, self.grouped_points, self.overhead_km, self.underground_km)

"""This module holds the facts that the droit de suite is billed from."""

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils.translation import gettext_lazy as _

from quotepart.billing.models import Party, read_office_currency
from quotepart.core.checks import precision_error
from quotepart.core.db.money_fields import MoneyField, OptionalMoneyField
from quotepart.core.fields import (
    AmountField,
    CurrencyField,
    DayField,
    NumberField,
    validate_positive,
)
from quotepart.core.models import (
    Changeable,
    DatedChange,
    Fact,
    Operation,
    ReferencedFact,
    changeable,
)
from quotepart.core.roles import Role

_MOST_IN_A_DAY = 9999


class Extension(ReferencedFact):
    """An extension is a length of network that customers, its funders, paid to have built.

    A reinforcement is an extension too: it is works of its own, on a stretch of another.
    """

    length_m = NumberField(
        _("length (m)"), max_digits=9, decimal_places=2, validators=[validate_positive]
    )
    currency = CurrencyField(_("currency"), default=read_office_currency)
    cost = MoneyField(_("cost"), help_text=_("What its funders paid in all, before tax."))
    excluded_cost = OptionalMoneyField(
        _("excluded cost"),
        help_text=_(
            "The part for substation equipment and service connections, which is not shared (§4)."
        ),
    )
    completed_on = DayField(_("completed on"), help_text=_("The five years run from this day."))
    parent = models.ForeignKey(
        "self",
        models.PROTECT,
        null=True,
        blank=True,
        related_name="children",
        verbose_name=_("parent extension"),
        help_text=_("Leave empty if it starts from the existing network."),
    )
    parent_offset_m = NumberField(
        _("position on the parent (m)"),
        max_digits=9,
        decimal_places=2,
        null=True,
        blank=True,
        help_text=_("From the parent's start. Leave empty for its far end."),
    )
    reinforces = models.ForeignKey(
        "self",
        models.PROTECT,
        null=True,
        blank=True,
        related_name="reinforcements",
        verbose_name=_("reinforced extension"),
        help_text=_("Only for a reinforcement. Its length is that of the reinforced stretch."),
    )
    reinforces_from_m = NumberField(
        _("start of the stretch (m)"),
        max_digits=9,
        decimal_places=2,
        null=True,
        blank=True,
        help_text=_("From the reinforced extension's start. Leave empty for 0."),
    )

    class Meta:
        verbose_name = _("extension")
        verbose_name_plural = _("extensions")
        ordering = ["reference"]
        constraints = [
            models.CheckConstraint(
                condition=models.Q(length_m__gt=0, cost__gte=0), name="extension_is_measurable"
            )
        ]

    def clean(self) -> None:
        errors = {
            name: cause
            for name in ("cost", "excluded_cost")
            if self.currency
            and (cause := precision_error(self.serializable_value(name), self.currency))
        }
        if self.cost is not None and self.excluded_cost and self.excluded_cost > self.cost:
            errors["excluded_cost"] = str(_("The excluded cost is more than the cost."))
        if self.parent_offset_m and self.parent_id is None:
            errors["parent_offset_m"] = str(_("A position needs a parent extension."))
        if self.reinforces_from_m and self.reinforces_id is None:
            errors["reinforces_from_m"] = str(_("A stretch needs a reinforced extension."))
        if self.reinforces_id and self.parent_id:
            errors["parent"] = str(
                _("A reinforcement has no parent: it lies on the extension that it reinforces.")
            )
        if errors:
            raise ValidationError(errors)


class Connection(Changeable):
    """A connection attaches a property to an extension. Its party is the property's holder."""

    start_field = "connected_on"
    protected_fields = ("party",)

    class Category(models.TextChoices):
        DOMESTIC = "domestic", _("Domestic")
        PROFESSIONAL = "professional", _("Professional")
        MEDIUM_VOLTAGE = "medium_voltage", _("Medium voltage")

    party = models.ForeignKey(Party, models.PROTECT, verbose_name=_("party"))
    extension = models.ForeignKey(
        Extension, models.PROTECT, related_name="connections", verbose_name=_("extension")
    )
    offset_m = NumberField(
        _("position (m)"),
        max_digits=9,
        decimal_places=2,
        null=True,
        blank=True,
        help_text=_("From the extension's start. Leave empty for its far end."),
    )
    connected_on = DayField(_("connected on"))
    rank_in_day = models.PositiveSmallIntegerField(
        _("rank on that day"),
        null=True,
        blank=True,
        validators=[MinValueValidator(1), MaxValueValidator(_MOST_IN_A_DAY)],
        help_text=_(
            "If several customers were connected that day, 1 for the first. "
            "Those without a rank come last, by reference."
        ),
    )
    category = models.CharField(_("category"), max_length=20, choices=Category)
    power_kva = NumberField(
        _("power (kVA)"),
        max_digits=9,
        decimal_places=2,
        null=True,
        blank=True,
        help_text=_(
            "The average expected over five years, fixed for good (§5.2). "
            "Not used for domestic customers, who all count alike."
        ),
    )
    funds_extension = models.BooleanField(
        _("funds the extension"),
        default=False,
        help_text=_(
            "This customer paid for the extension, alone or with others, and owes nothing for it."
        ),
    )
    funded_reinforcement = models.ForeignKey(
        Extension,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        verbose_name=_("funded reinforcement"),
        help_text=_("If this customer paid to reinforce a stretch between it and the network."),
    )
    standalone_cost = AmountField(
        _("standalone cost"),
        null=True,
        blank=True,
        help_text=_(
            "What connecting would cost without the earlier works, in the extension's currency. "
            "The customer never pays more (§4)."
        ),
    )

    class Meta:
        verbose_name = _("connection")
        verbose_name_plural = _("connections")
        ordering = ["-connected_on", "reference"]

    def needs_second_person(self, operation: Operation) -> bool:
        return operation != Operation.ADD and self.is_billed()

    def clean(self) -> None:
        if self.category and not self.is_domestic and not self.power_kva:
            raise ValidationError({"power_kva": _("A customer who is not domestic needs a power.")})

    @property
    def currency(self) -> str:
        return self.extension.currency

    @property
    def is_domestic(self) -> bool:
        return self.category == self.Category.DOMESTIC


class ConnectionChange(DatedChange):
    """This records that a connection passes to another holder, as when a house is sold."""

    effect = _(
        "Newcomers connected from that day reimburse the new holder. "
        "What fell due earlier stays with the former one."
    )

    subject = models.ForeignKey(
        Connection, models.CASCADE, related_name="changes", verbose_name=_("connection")
    )
    party = changeable(Connection, "party")

    class Meta(DatedChange.Meta):
        verbose_name = _("change of holder")
        verbose_name_plural = _("changes of holder")


class DomesticPower(Fact):
    """This is the uniform power of domestic customers (§5.1).

    An extension takes the value valid at its completion, so that all its users count alike.
    """

    edited_by = Role.MANAGER

    valid_from = DayField(
        _("valid from"), unique=True, help_text=_("For extensions completed on or after this day.")
    )
    power_kva = NumberField(
        _("power (kVA)"), max_digits=9, decimal_places=2, validators=[validate_positive]
    )

    class Meta:
        verbose_name = _("domestic power")
        verbose_name_plural = _("domestic powers")
        ordering = ["-valid_from"]

    def __str__(self) -> str:
        return f"{self.valid_from:%d/%m/%Y}"

"""This module holds the pages of tariff grids, mobile peak days and indices."""

from typing import Any

from django import forms
from django.contrib import admin
from django.core.exceptions import ValidationError
from django.forms.models import model_to_dict
from django.http import HttpRequest
from django.urls import reverse
from django.utils.http import urlencode
from django.utils.translation import gettext_lazy as _
from unfold.widgets import UnfoldAdminSelectWidget

from quotepart.billing.models.issuer import read_office_currency
from quotepart.contracts.hta.admin.class_prices import CLASS_LABELS, ClassPricesField
from quotepart.contracts.hta.admin.currency_labels import SumsAdmin, restate_labels
from quotepart.contracts.hta.charges.warnings import describe_dropped_prices
from quotepart.contracts.hta.models import IndexValue, PeakDay, Tariff
from quotepart.contracts.hta.rules.calendar import CLASS_NAMES
from quotepart.core.admin.fact_form import FactForm
from quotepart.core.admin.facts import FactAdmin
from quotepart.core.admin.indices import YearlyIndexAdmin
from quotepart.core.admin.pages import Button
from quotepart.core.display import restate_label
from quotepart.core.fields import NumbersField, PriceField, numbers
from quotepart.core.money import LEDGER_PLACES, round_half_up
from quotepart.core.text import tidy

_WEIGHTS = NumbersField(
    _("weights k"), places=6, blank=True, help_text=_("The first class's weight is 1 or 100.")
)
_HEADINGS = (_("Power (€/kW/year)"), _("Weight k"), _("Energy (c€/kWh)"), _("Overrun (€/kW)"))
_PER_CLASS = ("power_prices", "energy_cents", "overrun_prices")


def build_tariff_field(*, required: bool) -> forms.ChoiceField:
    structures = sorted(set(Tariff.objects.values_list("code", "structure")))
    choices = [
        (code, f"{code} — {Tariff.Structure(structure).label}") for code, structure in structures
    ]
    return forms.ChoiceField(
        label=_("Tariff"),
        choices=[("", _("Select value")), *choices],
        required=required,
        widget=UnfoldAdminSelectWidget,
    )


class TariffForm(FactForm):
    """This takes power prices as they are stored, or as the contract's a2 and weights."""

    a2 = PriceField(_("a2 (€/kW/year)"), blank=True).formfield()
    weights = _WEIGHTS.formfield(form_class=ClassPricesField)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["power_prices"].required = False
        # A script that was written before grids had a currency sends none.
        self.fields["currency"].required = False
        restate_labels(self, self["currency"].value() or self.instance.currency)

    def clean_currency(self) -> str:
        return self.cleaned_data["currency"] or self.instance.currency

    def clean_weights(self) -> Any:
        weights = numbers(_WEIGHTS.to_python(self.cleaned_data["weights"]))
        if weights and weights[0] not in (1, 100):
            raise ValidationError(_WEIGHTS.help_text)
        return weights

    def clean(self) -> dict[str, Any] | None:
        if a2 := self.cleaned_data.get("a2"):
            if self._has_typed_power_prices():
                self.add_error("a2", _("Give the power prices, or a2 and its weights, not both."))
            weights = self.cleaned_data.get("weights") or (1,)
            prices = (round_half_up(a2 * weight / weights[0], LEDGER_PLACES) for weight in weights)
            self.cleaned_data["power_prices"] = "/".join(f"{price:f}" for price in prices)
        elif self.cleaned_data.get("weights"):
            self.add_error("a2", _("A value is required."))
        return super().clean()

    def _has_typed_power_prices(self) -> bool:
        """Tell whether the power prices differ from those that the form was opened with."""
        prices = self.cleaned_data.get("power_prices")
        if not prices:
            return False
        stored = Tariff.objects.filter(pk=self.instance.pk) if self.instance.pk else Tariff.objects
        # A new grid may be a copy of any other, whose code has since been typed over.
        return not stored.filter(power_prices=_WEIGHTS.to_python(prices)).exists()


@admin.register(Tariff)
class TariffAdmin(SumsAdmin):
    currency_lookup = "currency"
    form = TariffForm
    list_display = ["code", "valid_from", "ends_on", "structure", "currency", "source"]
    list_filter = ["code"]
    fieldsets = [
        (None, {"fields": ["code", "valid_from", "ends_on", "structure", "source"]}),
        (_("Prices"), {"fields": ["currency", "management", "metering", *_PER_CLASS, "cta"]}),
        (_("Or power prices as the contract words them"), {"fields": ["a2", "weights"]}),
        (_("Flat"), {"fields": ["usage_price", "usage_exponent"]}),
        (_("Reactive energy"), {"fields": ["reactive_cents", "reactive_hours"]}),
        (_("Outages"), {"fields": ["outage_hours", "outage_percent", "outage_per_kw"]}),
        (
            _("Other prices"),
            {
                "fields": [
                    "planned_overrun_cents",
                    "grouping_overhead",
                    "grouping_underground",
                    "backup_price",
                ]
            },
        ),
    ]
    page_template = "hta/tariff.html"
    add_form_template = "hta/tariff_form.html"
    add_label = _("New grid")
    empty_hint = _("Import your offer's prices, or enter them one by one.")

    def list_buttons(self, request: HttpRequest) -> list[Button]:
        buttons = super().list_buttons(request)
        if code := request.GET.get("code"):
            add_url = self.url("add")
            buttons = [self._new_grid_button(code) if it.url == add_url else it for it in buttons]
        return [
            Button(_("Peak days"), reverse("admin:hta_peakday_changelist"), "event"),
            Button(_("Indices"), reverse("admin:hta_indexvalue_changelist"), "show_chart"),
            *buttons,
        ]

    def page_buttons(self, request: HttpRequest, obj: Any) -> list[Button]:
        buttons = super().page_buttons(request, obj)
        if self.has_add_permission(request):
            buttons.append(self._new_grid_button(obj.code))
        return buttons

    def _new_grid_button(self, code: str) -> Button:
        url = f"{self.url('add')}?{urlencode({'code': code})}"
        return Button(self.add_label, url, "add", primary=True)

    def formfield_for_dbfield(self, db_field: Any, request: HttpRequest, **kwargs: Any) -> Any:
        if db_field.name in _PER_CLASS:
            return db_field.formfield(form_class=ClassPricesField, help_text="")
        return super().formfield_for_dbfield(db_field, request, **kwargs)

    def get_changeform_initial_data(self, request: HttpRequest) -> dict[str, Any]:
        initial = super().get_changeform_initial_data(request)
        if (last := _grid_to_copy(request)) is None:
            return initial
        # The dates and the source describe the old prices, so they are not carried over.
        copy = model_to_dict(last, exclude=["id", "ends_on", "source"])
        return copy | {"valid_from": last.ends_on} | initial

    def add_view(self, request: HttpRequest, form_url: str = "", extra_context: Any = None) -> Any:
        context = {"copied": _grid_to_copy(request), "codes": sorted(Tariff.structures())}
        return super().add_view(request, form_url, context | (extra_context or {}))

    def summary_value(self, obj: Any, field: Any) -> str:
        return "" if field.name in _PER_CLASS else super().summary_value(obj, field)

    def page_context(self, request: HttpRequest, obj: Any) -> dict[str, Any]:
        power, energy, overrun = (numbers(getattr(obj, name)) for name in _PER_CLASS)
        weights = (round_half_up(price / power[0], 4) for price in power)
        rows = zip(
            (CLASS_LABELS[name] for name in CLASS_NAMES[obj.structure]),
            power,
            weights,
            energy or [None],
            overrun,
            strict=True,
        )
        grids = Tariff.grids(code=obj.code)
        grid = next(each for each in grids if each.valid_from == obj.valid_from)
        return super().page_context(request, obj) | {
            "headings": [restate_label(each, obj.currency) for each in _HEADINGS],
            "classes": list(rows),
            "dropped_prices": describe_dropped_prices(grid, grids),
        }


def _grid_to_copy(request: HttpRequest) -> Tariff | None:
    """Return the last grid of the code asked for, or else the last in the issuer's currency."""
    grids = Tariff.objects.order_by("-valid_from", "code")
    if "code" in request.GET:
        return grids.filter(code=tidy(request.GET["code"])).first()
    return grids.filter(currency=read_office_currency()).first()


@admin.register(PeakDay)
class PeakDayAdmin(FactAdmin):
    list_display = fields = ["day", "hours"]
    add_label = _("New peak day")
    empty_hint = _("Enter the days that RTE signals, for contracts on a mobile peak.")


@admin.register(IndexValue)
class IndexValueAdmin(YearlyIndexAdmin):
    empty_hint = _("Backup supplies and options need these from their second year on.")

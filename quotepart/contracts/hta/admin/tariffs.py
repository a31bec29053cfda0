from typing import Any

from django import forms
from django.contrib import admin
from django.core.exceptions import ValidationError
from django.http import HttpRequest
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from unfold.widgets import UnfoldAdminSelectWidget, UnfoldAdminTextInputWidget

from quotepart.contracts.hta.models import IndexValue, PeakDay, Tariff
from quotepart.contracts.hta.rules.calendar import CLASS_NAMES
from quotepart.core.admin.fact_form import FactForm
from quotepart.core.admin.facts import FactAdmin
from quotepart.core.admin.pages import Button
from quotepart.core.fields import NumbersField, PriceField, numbers
from quotepart.core.money import LEDGER_PLACES, round_half_up

_WEIGHTS = NumbersField(
    _("weights k"),
    places=6,
    blank=True,
    help_text=_("One per class, starting with 1 or with 100: 1/0,92/0,55."),
)
# Documents name the classes in French. Pages follow their reader.
_CLASS_LABELS = {
    "Toutes heures": _("All hours"),
    "Pointe": _("Peak"),
    "Pointe mobile": _("Mobile peak"),
    "Heures pleines d’hiver": _("Winter, full hours"),
    "Heures creuses d’hiver": _("Winter, off-peak hours"),
    "Heures pleines d’été": _("Summer, full hours"),
    "Heures creuses d’été": _("Summer, off-peak hours"),
    "Heures pleines de mars et novembre": _("March and November, full hours"),
    "Heures creuses de mars et novembre": _("March and November, off-peak hours"),
    "Juillet et août": _("July and August"),
}
_PER_CLASS = ("power_prices", "energy_cents", "overrun_prices")


def tariff_choice(*, required: bool) -> forms.ChoiceField:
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
    """Takes power prices as they are stored, or as the contract words them."""

    a2 = PriceField(_("a2 (€/kW/year)"), blank=True).formfield()
    weights = _WEIGHTS.formfield(widget=UnfoldAdminTextInputWidget)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["power_prices"].required = False

    def clean_weights(self) -> Any:
        weights = numbers(_WEIGHTS.to_python(self.cleaned_data["weights"]))
        if weights and weights[0] not in (1, 100):
            raise ValidationError(_WEIGHTS.help_text)
        return weights

    def clean(self) -> dict[str, Any] | None:
        if a2 := self.cleaned_data.get("a2"):
            if "power_prices" in self.changed_data and self.cleaned_data.get("power_prices"):
                self.add_error("a2", _("Give the power prices, or a2 and its weights, not both."))
            weights = self.cleaned_data.get("weights") or (1,)
            prices = (round_half_up(a2 * weight / weights[0], LEDGER_PLACES) for weight in weights)
            self.cleaned_data["power_prices"] = "/".join(f"{price:f}" for price in prices)
        elif self.cleaned_data.get("weights"):
            self.add_error("a2", _("A value is required."))
        return super().clean()


@admin.register(Tariff)
class TariffAdmin(FactAdmin):
    form = TariffForm
    list_display = ["code", "valid_from", "ends_on", "structure", "source"]
    list_filter = ["code"]
    fieldsets = [
        (None, {"fields": ["code", "valid_from", "ends_on", "structure", "source"]}),
        (_("Prices"), {"fields": ["management", "metering", *_PER_CLASS, "cta"]}),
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
    add_label = _("New grid")
    empty_hint = _("Import your offer's prices, or enter them one by one.")

    def list_buttons(self, request: HttpRequest) -> list[Button]:
        return [
            Button(_("Peak days"), reverse("admin:hta_peakday_changelist"), "event"),
            Button(_("Indices"), reverse("admin:hta_indexvalue_changelist"), "show_chart"),
            *super().list_buttons(request),
        ]

    def summary_value(self, obj: Any, field: Any) -> str:
        return "" if field.name in _PER_CLASS else super().summary_value(obj, field)

    def page_context(self, request: HttpRequest, obj: Any) -> dict[str, Any]:
        power, energy, overrun = (numbers(getattr(obj, name)) for name in _PER_CLASS)
        weights = (round_half_up(price / power[0], 4) for price in power)
        rows = zip(
            (_CLASS_LABELS[name] for name in CLASS_NAMES[obj.structure]),
            power,
            weights,
            energy or [None],
            overrun,
            strict=True,
        )
        return super().page_context(request, obj) | {"classes": list(rows)}


@admin.register(PeakDay)
class PeakDayAdmin(FactAdmin):
    list_display = fields = ["day", "hours"]
    add_label = _("New peak day")
    empty_hint = _("Enter the days that RTE signals, for contracts on a mobile peak.")


@admin.register(IndexValue)
class IndexValueAdmin(FactAdmin):
    list_display = ["year", "series", "value"]
    fields = ["series", "year", "value"]
    add_label = _("New value")
    empty_hint = _("Backup supplies and options need these from their second year on.")

"""This module holds the form that simulates a balancing rate."""

from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.dates import MONTHS
from django.utils.text import capfirst, format_lazy
from django.utils.translation import gettext_lazy as _

from quotepart.billing.api import MonthField, NumberFormField, PlainForm
from quotepart.contracts.gas.admin.rate import build_rate_context
from quotepart.contracts.gas.models import NO_TARIFF, PEAK_BELOW_AVERAGE, Code, Tariff
from quotepart.contracts.gas.rules import balancing

_VOLUME: dict[str, Any] = {"min_value": 0, "max_digits": 11, "decimal_places": 2}


class SimulatorForm(PlainForm, forms.Form):
    """This form takes twelve monthly volumes. Once it is valid, `result` holds their rate."""

    tariff = forms.ChoiceField(label=_("Tariff"), choices=Code.choices)
    month = MonthField(_("last of the 12 months")).formfield()
    peak_day_m3 = NumberFormField(
        label=_("Winter's highest day (m³)"),
        help_text=_("For tariff 4."),
        required=False,
        **_VOLUME,
    )
    daily_readings = forms.BooleanField(label=_("Daily readings"), required=False)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["month"].validators.append(lambda month: MonthField().validate(month, None))
        for number, name in MONTHS.items():
            label = format_lazy("{} (m³)", capfirst(name))
            self.fields[f"m{number}"] = NumberFormField(label=label, **_VOLUME)
        self.result: dict[str, Any] = {}

    def clean(self) -> None:
        if self.errors:
            return
        data = self.cleaned_data
        if (tariff := Tariff.valid_on(data["tariff"], data["month"])) is None:
            raise ValidationError(NO_TARIFF.format(code=data["tariff"], month=data["month"]))
        uses = [
            balancing.Use(month, data[f"m{month.month}"], data["peak_day_m3"])
            for month in balancing.list_rate_months(data["month"])
        ]
        if any(use.has_impossible_peak for use in uses):
            raise ValidationError({"peak_day_m3": PEAK_BELOW_AVERAGE})
        try:
            self.result = build_rate_context(uses, tariff, daily_readings=data["daily_readings"])
        except balancing.NoPeakDayError:
            self.add_error("peak_day_m3", _("A value is required."))

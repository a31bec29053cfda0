"""This module holds the forms for an amendment, its signature and the choice of powers."""

from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import UploadedFile
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from unfold.widgets import UnfoldAdminFileFieldWidget

from quotepart.contracts.hta.admin.currency_labels import ContractSumsForm
from quotepart.contracts.hta.amendments.conditions import find_earliest_day
from quotepart.contracts.hta.models import Amendment
from quotepart.contracts.hta.models.amendments import TYPE_FIELDS, TYPE_SPECIFIC_FIELDS
from quotepart.contracts.hta.models.contracts import validate_powers
from quotepart.core.fields import NumbersField
from quotepart.core.forms import DayField, PlainForm
from quotepart.core.periods import next_month
from quotepart.core.tables.limits import MEGABYTE

MAX_SCAN_MB = 20
_SIGNATURES = {b"%PDF-": "pdf", b"\x89PNG": "png", b"\xff\xd8\xff": "jpg"}


def list_form_fields(kind: str) -> set[str]:
    """Return the fields that the form shows for that type of amendment.

    An observation's choice of powers comes later, from its own form.
    """
    needed, optional = TYPE_FIELDS[kind]
    return {*needed, *optional} - ({"powers_kw"} if kind == Amendment.Type.OBSERVATION else set())


def validate_not_future(day: Any) -> None:
    if day > timezone.localdate():
        raise ValidationError(_("This day has not come yet."))


class AmendmentForm(ContractSumsForm):
    requested_on = DayField(
        label=_("Request received on"), validators=[validate_not_future], initial=timezone.localdate
    )

    def clean(self) -> dict[str, Any] | None:
        """Clear the other types' fields, and fill an empty date with the earliest allowed."""
        data = self.cleaned_data
        if kind := data.get("type"):
            # The form only hides the other types' fields.
            for name in {*TYPE_SPECIFIC_FIELDS, "effective_on"} - list_form_fields(kind):
                self.errors.pop(name, None)
                data[name] = getattr(Amendment, name).field.get_default()
            is_left_empty = (
                "effective_on" in list_form_fields(kind) and data.get("effective_on", 0) is None
            )
            if is_left_empty and data.keys() >= {"contract", "requested_on"}:
                day = find_earliest_day(
                    data["contract"],
                    kind,
                    data["requested_on"],
                    is_asked_by_party=data["is_asked_by_party"],
                )
                if kind not in (Amendment.Type.TARIFF, Amendment.Type.BALANCE):
                    day = max(day, next_month(timezone.localdate()))
                data["effective_on"] = self.instance.effective_on = day
        return super().clean()


class SignatureForm(PlainForm, forms.Form):
    signed_on = DayField(
        label=_("Signed on"),
        help_text=_("Signed too late for its day, it takes effect on the next 1st."),
        validators=[validate_not_future],
        initial=timezone.localdate,
    )
    scan = forms.FileField(
        label=_("Signed copy"),
        help_text=_("A PDF, PNG or JPEG of 20 MB at most."),
        widget=UnfoldAdminFileFieldWidget,
    )

    def clean_scan(self) -> UploadedFile:
        scan = self.cleaned_data["scan"]
        start = scan.read(8)
        scan.seek(0)
        suffix = next((name for mark, name in _SIGNATURES.items() if start.startswith(mark)), None)
        if suffix is None or scan.size > MAX_SCAN_MB * MEGABYTE:
            raise ValidationError(self.fields["scan"].help_text)
        scan.name = f"scan.{suffix}"
        return scan


class ChoiceForm(PlainForm, forms.Form):
    powers_kw = forms.CharField(
        label=_("Powers chosen by the customer (kW)"),
        max_length=200,
        help_text=_("One per class, separated by /, from the peak to summer's off-peak hours."),
    )
    received_on = DayField(
        label=_("Choice received on"), validators=[validate_not_future], initial=timezone.localdate
    )

    def clean_powers_kw(self) -> str:
        return NumbersField(validators=[validate_powers]).clean(
            self.cleaned_data["powers_kw"], None
        )

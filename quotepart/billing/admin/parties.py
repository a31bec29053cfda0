"""This module holds the pages of parties and of the issuer."""

from typing import Any

from django import forms
from django.contrib import admin
from django.db import models
from django.http import HttpRequest
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from stdnum import iban

from quotepart.billing.admin.panels import (
    PARTY_PANELS,
    build_charge_table,
    read_ledger_state,
    render_panels,
    sum_still_to_issue,
)
from quotepart.billing.documents.output.rendering import build_letterhead
from quotepart.billing.models import Document, Issuer, Party, Scope
from quotepart.core.admin.facts import FactAdmin
from quotepart.core.db.search import Alphabetical
from quotepart.core.text import Text

_ADDRESS = (_("Address"), {"fields": ["address", "postcode", "city", "country", "email"]})
_LATEST_DOCUMENTS = 20


def _build_legal_fieldset(needed: Text, *more: str) -> tuple[Text, Any]:
    return _("Legal and bank details"), {
        "fields": ["siren", "vat_number", "iban", *more],
        "description": needed,
    }


class IdentityAdmin(FactAdmin):
    def page_title(self, obj: Any) -> str:
        return obj.name

    def summary_value(self, obj: Any, field: models.Field) -> str:
        return iban.format(obj.iban) if field.name == "iban" else super().summary_value(obj, field)

    def get_changeform_initial_data(self, request: HttpRequest) -> dict[str, Any]:
        country = Issuer.objects.values_list("country", flat=True).first() or "FR"
        return {"country": country, **super().get_changeform_initial_data(request)}


@admin.register(Party)
class PartyAdmin(IdentityAdmin):
    list_display = ["name", "reference", "city", "siren", "email"]
    list_filter = ["is_individual", "by_post"]
    ordering = [Alphabetical("name").asc(), "reference"]
    search_fields = ["reference", "name", "city", "siren"]
    fieldsets = [
        (None, {"fields": ["reference", "name", "is_individual", "by_post"]}),
        _ADDRESS,
        _build_legal_fieldset(
            _("To be invoiced, a French business needs its SIREN."), "einvoice_address"
        ),
    ]
    is_searched = True
    page_template = "billing/party.html"
    add_label = _("New party")
    empty_hint = _("A party is whoever pays or is paid. Add the first one, or import your list.")

    def page_context(self, request: HttpRequest, obj: Any) -> dict[str, Any]:
        scopes = Scope.objects.filter(pk__in=obj.charge_set.values("scope"))
        return {
            **super().page_context(request, obj),
            **read_ledger_state(scopes),
            **build_charge_table(obj.charge_set.all(), party=obj.pk),
            "still_to_issue": sum_still_to_issue(obj),
            "panels": render_panels(PARTY_PANELS, obj, request),
            "documents": obj.document_set.prefetch_related("files")[:_LATEST_DOCUMENTS],
        }


class _LogoInput(forms.ClearableFileInput):
    """This widget replaces Django's, which links to the stored file although no URL serves it."""

    template_name = "billing/widgets/logo.html"


@admin.register(Issuer)
class IssuerAdmin(IdentityAdmin):
    fieldsets = [
        (None, {"fields": ["name", "bills_from"]}),
        _ADDRESS,
        _build_legal_fieldset(
            _("Your invoices need the VAT number, and in France the SIREN."),
            "bic",
            "creditor_id",
            "legal_form",
        ),
        (
            _("Documents"),
            {
                "fields": [
                    "logo",
                    "signatory",
                    "payment_days",
                    "region",
                    "late_penalty",
                ]
            },
        ),
    ]
    formfield_overrides = {
        **FactAdmin.formfield_overrides,
        models.ImageField: {"widget": _LogoInput},
    }
    page_template = "billing/issuer.html"
    add_label = _("Enter the issuer")
    is_single = True
    empty_hint = _("A manager must enter your organisation's name and address, for its documents.")

    def page_after_save(self, obj: Any) -> str:
        """Lead back to the first steps, for as long as the home page shows them."""
        return obj.get_absolute_url() if Document.objects.exists() else reverse("admin:index")

    def summary_value(self, obj: Any, field: models.Field) -> str:
        return "" if field.name == "logo" else super().summary_value(obj, field)

    def page_context(self, request: HttpRequest, obj: Any) -> dict[str, Any]:
        logo = build_letterhead(obj.snapshot(), {})["logo"]
        return super().page_context(request, obj) | {"logo": logo}

from typing import Any

from django import forms
from django.contrib import admin
from django.db import models
from django.http import HttpRequest
from django.shortcuts import redirect
from django.utils.translation import gettext_lazy as _
from stdnum import iban

from quotepart.billing.admin.panels import charge_table, ledger_state
from quotepart.billing.documents.rendering import letterhead
from quotepart.billing.models import Issuer, Party, Scope
from quotepart.core.admin.facts import FactAdmin

_ADDRESS = (_("Address"), {"fields": ["address", "postcode", "city", "country", "email"]})
_IDENTIFIERS = (_("Legal and bank details"), {"fields": ["siren", "vat_number", "iban"]})
_LATEST_DOCUMENTS = 20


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
    search_fields = ["reference", "name", "city", "siren"]
    fieldsets = [(None, {"fields": ["reference", "name"]}), _ADDRESS, _IDENTIFIERS]
    page_template = "billing/party.html"
    add_label = _("New party")
    empty_hint = _("A party is whoever pays or is paid. Add the first one, or import your list.")

    def page_context(self, request: HttpRequest, obj: Any) -> dict[str, Any]:
        scopes = Scope.objects.filter(pk__in=obj.charge_set.values("scope"))
        return {
            **super().page_context(request, obj),
            **ledger_state(scopes),
            **charge_table(obj.charge_set.all(), party=obj.pk),
            "documents": obj.document_set.prefetch_related("files")[:_LATEST_DOCUMENTS],
        }


class _LogoInput(forms.ClearableFileInput):
    """The stock widget links to the stored file, which no URL serves."""

    template_name = "billing/widgets/logo.html"


@admin.register(Issuer)
class IssuerAdmin(IdentityAdmin):
    fieldsets = [
        (None, {"fields": ["name"]}),
        _ADDRESS,
        _IDENTIFIERS,
        (_("Documents"), {"fields": ["logo", "signatory", "bills_from"]}),
    ]
    formfield_overrides = {
        **FactAdmin.formfield_overrides,
        models.ImageField: {"widget": _LogoInput},
    }
    page_template = "billing/issuer.html"
    add_label = _("Enter the issuer")
    empty_hint = _("A manager must enter your organisation's name and address, for its documents.")

    def has_add_permission(self, request: HttpRequest) -> bool:
        return super().has_add_permission(request) and not Issuer.objects.exists()

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> Any:
        if issuer := Issuer.objects.first():
            return redirect(issuer)
        return super().changelist_view(request, extra_context)

    def summary_value(self, obj: Any, field: models.Field) -> str:
        return "" if field.name == "logo" else super().summary_value(obj, field)

    def page_context(self, request: HttpRequest, obj: Any) -> dict[str, Any]:
        logo = letterhead(obj.snapshot(), {})["logo"]
        return super().page_context(request, obj) | {"logo": logo}

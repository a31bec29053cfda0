"""This module holds the issuer's pages, which start by asking for its territory."""

from functools import partial
from typing import Any

from django import forms
from django.contrib import admin
from django.core.exceptions import ValidationError
from django.db import models
from django.http import HttpRequest
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from quotepart.billing.admin.parties import ADDRESS, IdentityAdmin
from quotepart.billing.documents.mistaxed import describe_taxes
from quotepart.billing.documents.output.rendering import build_letterhead
from quotepart.billing.models import Document, Issuer
from quotepart.core.admin.facts import FactAdmin
from quotepart.core.territories import OTHER, TERRITORIES, Territory, find_territory
from quotepart.core.text import choose_wording
from quotepart.core.time_zones import find_office_time_zone

_NUMBERS = ("siren", "siret", "registration_number", "vat_number", "gst_number", "qst_number")


class _LogoInput(forms.ClearableFileInput):
    """This widget replaces Django's, which links to the stored file although no URL serves it."""

    template_name = "billing/widgets/logo.html"


@admin.register(Issuer)
class IssuerAdmin(IdentityAdmin):
    groups = [
        (None, ["name", "bills_from", "year_starts_in"]),
        ADDRESS,
        (_("Legal details"), [*_NUMBERS, "legal_form", "vat_on_debits"]),
        (_("Bank"), ["currency", "iban", "bic", "creditor_id", "payment_instructions"]),
        (_("Documents"), ["logo", "signatory", "payment_days", "region", "late_penalty"]),
    ]
    formfield_overrides = {
        **FactAdmin.formfield_overrides,
        models.ImageField: {"widget": _LogoInput},
    }
    page_template = "billing/issuer.html"
    add_label = _("Enter the issuer")
    is_single = True
    empty_hint = _("A manager must enter your organisation's name and address, for its documents.")

    def find_territory(self, request: HttpRequest, obj: Any) -> Territory | None:
        if obj:
            return obj.territory
        return {**TERRITORIES, OTHER.code: OTHER}.get(request.GET.get("territory", ""))

    def list_unused_fields(self, territory: Territory, obj: Any) -> set[str]:
        is_in_euros = "EUR" in (territory.currency or "EUR", obj and obj.currency)
        uses = {
            **{name: name in territory.identifiers for name in _NUMBERS},
            "vat_on_debits": territory.has("vat_on_debits"),
            "bic": is_in_euros,
            "creditor_id": is_in_euros,
            "currency": not territory.knows_taxes,
            "region": not territory.holiday_regions and territory.code not in TERRITORIES,
        }
        unused = {name for name, is_used in uses.items() if not is_used}
        return unused | super().list_unused_fields(territory, obj)

    def get_form(self, request: HttpRequest, obj: Any = None, *args: Any, **kwargs: Any) -> Any:
        form = super().get_form(request, obj, *args, **kwargs)
        if (territory := self.find_territory(request, obj)) and "postcode" in form.base_fields:
            form.base_fields["postcode"].required = territory.has("postcode")
            if not obj and territory.postcodes and not territory.other_code:
                form.base_fields["postcode"].validators.append(partial(_check_postcode, territory))
        return form

    def add_view(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        is_first_step = request.method == "GET" and self.find_territory(request, None) is None
        if not (is_first_step and self.has_add_permission(request)):
            return super().add_view(request, *args, **kwargs)
        rows = [
            (it, choose_wording(it.name), _describe_defaults(it))
            for it in (*TERRITORIES.values(), OTHER)
        ]
        return self.render(
            request, "billing/territories.html", _("Where is your office?"), rows=rows
        )

    def get_changeform_initial_data(self, request: HttpRequest) -> dict[str, Any]:
        territory = self.find_territory(request, None) or OTHER
        country = territory.other_code or territory.country
        return {"country": country, **super().get_changeform_initial_data(request)}

    def page_after_save(self, obj: Any) -> str:
        """Lead back to the first steps, unless they are over or the territory has a warning."""
        stays = obj.territory.notice or Document.objects.exists()
        return obj.get_absolute_url() if stays else reverse("admin:index")

    def summary_value(self, obj: Any, field: models.Field) -> str:
        return "" if field.name == "logo" else super().summary_value(obj, field)

    def page_context(self, request: HttpRequest, obj: Any) -> dict[str, Any]:
        return super().page_context(request, obj) | {
            "logo": build_letterhead(obj.snapshot(), {})["logo"],
            "territory": choose_wording(obj.territory.name),
            "defaults": _describe_defaults(obj.territory),
            "time_zone": find_office_time_zone(),
            "notice": choose_wording(obj.territory.notice),
        }


def _check_postcode(chosen: Territory, postcode: str) -> None:
    """Refuse a postcode that would give the office another territory, and so other taxes."""
    if find_territory(chosen.country, postcode) != chosen:
        cause = _(
            "This postcode is not in the territory that you chose ({territory}). "
            "Correct it, or go back and choose another territory."
        )
        raise ValidationError(cause.format(territory=choose_wording(chosen.name)))


def _describe_defaults(territory: Territory) -> str:
    taxes = describe_taxes(territory.taxes) if territory.knows_taxes else _("taxes to be entered")
    return " · ".join(str(each) for each in (territory.currency, taxes) if each)

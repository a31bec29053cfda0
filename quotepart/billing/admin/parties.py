"""This module holds the pages of parties, and what they share with the issuer's."""

from collections.abc import Sequence
from typing import Any

from django.contrib import admin
from django.db import models
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _
from stdnum import iban

from quotepart.billing.admin.panels import (
    PARTY_ACTIONS,
    PARTY_PANELS,
    build_charge_table,
    list_action_buttons,
    read_ledger_state,
    render_panels,
    sum_still_to_issue,
)
from quotepart.billing.admin.twins import TwinWarningAdmin
from quotepart.billing.documents.legal import label_field
from quotepart.billing.documents.states import with_state
from quotepart.billing.models import Document, Party, Scope
from quotepart.billing.models.issuer import read_office_territory
from quotepart.billing.models.taxes import is_foreign_business
from quotepart.core.admin.facts import FactAdmin
from quotepart.core.db.search import Alphabetical
from quotepart.core.territories import Territory
from quotepart.core.text import Text

ADDRESS = (_("Address"), ["address", "postcode", "city", "country", "email", "phone"])
_LATEST_DOCUMENTS = 20


class IdentityAdmin(FactAdmin):
    """This admin shows only the fields that the territory uses, and those that hold a value."""

    groups: Sequence[tuple[Text | None, list[str]]] = ()

    def find_territory(self, request: HttpRequest, obj: Any) -> Territory | None:
        """Return the territory whose fields are shown, or None to show them all."""
        raise NotImplementedError

    def list_unused_fields(self, territory: Territory, obj: Any) -> set[str]:
        has_postcode = territory.has("postcode") or territory.has("optional_postcode")
        uses = {"iban": territory.has("iban"), "postcode": has_postcode}
        return {name for name, is_used in uses.items() if not is_used}

    def get_fieldsets(self, request: HttpRequest, obj: Any = None) -> Any:
        territory = self.find_territory(request, obj)
        unused = self.list_unused_fields(territory, obj) if territory else set()
        hidden = {name for name in unused if not getattr(obj, name, None)}
        shown = ((title, [it for it in names if it not in hidden]) for title, names in self.groups)
        return [(title, {"fields": names}) for title, names in shown if names]

    def get_form(self, request: HttpRequest, obj: Any = None, *args: Any, **kwargs: Any) -> Any:
        form = super().get_form(request, obj, *args, **kwargs)
        if territory := self.find_territory(request, obj):
            for name in territory.identifiers.keys() & form.base_fields.keys():
                field: Any = self.opts.get_field(name)
                form.base_fields[name].label = capfirst(label_field(field, territory))
        return form

    def summary_label(self, obj: Any, field: models.Field) -> Text:
        return label_field(field, obj.territory)

    def page_title(self, obj: Any) -> str:
        return obj.name

    def summary_value(self, obj: Any, field: models.Field) -> str:
        return iban.format(obj.iban) if field.name == "iban" else super().summary_value(obj, field)


@admin.register(Party)
class PartyAdmin(TwinWarningAdmin, IdentityAdmin):
    list_display = ["name", "reference", "city", "siren", "email"]
    list_filter = ["is_individual", "by_post"]
    ordering = [Alphabetical("name").asc(), "reference"]
    search_fields = ["reference", "name", "city", "siren"]
    groups = [
        (None, ["reference", "name", "is_individual", "by_post"]),
        ADDRESS,
        (
            _("Legal and bank details"),
            ["siren", "siret", "registration_number", "vat_number", "iban"],
        ),
        (_("Invoices"), ["order_number", "is_public", "service_code", "einvoice_address"]),
    ]
    is_searched = True
    takes_notes = True
    page_template = "billing/party.html"
    add_label = _("New party")
    empty_hint = _("A party is whoever pays or is paid. Add the first one, or import your list.")

    def find_territory(self, request: HttpRequest, obj: Any) -> Territory:
        return read_office_territory()

    def list_unused_fields(self, territory: Territory, obj: Any) -> set[str]:
        unused = super().list_unused_fields(territory, obj)
        if obj and obj.country:
            # A party abroad has the address and the bank account of its own country.
            unused &= super().list_unused_fields(obj.territory, obj)
        asked = {name for name, identifier in territory.identifiers.items() if identifier.business}
        unused |= {"siren", "siret", "registration_number", "vat_number"} - asked
        unused |= set() if territory.public_buyers else {"is_public", "service_code"}
        return unused | (set() if territory.has("einvoice_address") else {"einvoice_address"})

    def get_list_display(self, request: HttpRequest) -> Any:
        return self._keep_used(self.list_display)

    def get_search_fields(self, request: HttpRequest) -> Any:
        return self._keep_used(self.search_fields)

    def get_search_results(self, request: HttpRequest, queryset: QuerySet, search_term: str) -> Any:
        """Leave merged parties out of the lists from which a form chooses."""
        offered = queryset.filter(merged_into=None) if "field_name" in request.GET else queryset
        return super().get_search_results(request, offered, search_term)

    def _keep_used(self, names: Sequence[Any]) -> list[Any]:
        unused = self.list_unused_fields(read_office_territory(), None)
        return [name for name in names if name not in unused]

    def get_changeform_initial_data(self, request: HttpRequest) -> dict[str, Any]:
        country = read_office_territory().country
        return {"country": country, **super().get_changeform_initial_data(request)}

    def page_context(self, request: HttpRequest, obj: Any) -> dict[str, Any]:
        scopes = Scope.objects.filter(pk__in=obj.charge_set.values("scope"))
        documents = Document.objects.filter(party__in=obj.with_duplicates())
        return {
            **super().page_context(request, obj),
            **read_ledger_state(scopes),
            **build_charge_table(obj.charge_set.all(), party=obj.pk),
            "is_foreign": is_foreign_business(obj, read_office_territory()),
            "still_to_issue": sum_still_to_issue(obj),
            "actions": []
            if obj.merged_into_id
            else list_action_buttons(PARTY_ACTIONS, obj, request),
            "panels": render_panels(PARTY_PANELS, obj, request),
            "documents": with_state(documents.prefetch_related("files"))[:_LATEST_DOCUMENTS],
        }

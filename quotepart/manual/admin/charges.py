"""This module holds the list, the page and the form of manual charges."""

from typing import Any

from django.contrib import admin
from django.http import HttpRequest
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from quotepart.billing.admin.panels import build_charge_table, read_ledger_state, scopes_of
from quotepart.billing.api import Button, FactAdmin, PeriodFilter, is_id
from quotepart.manual.admin.form import ManualChargeForm, list_awaited_references
from quotepart.manual.admin.states import render_states
from quotepart.manual.charges import MANUAL
from quotepart.manual.models import CatalogueItem, ManualCharge

_PREFIX = "FP"
_COPIED = ("label", "currency", "vat_percent", "is_untaxed", "account")


@admin.register(ManualCharge)
class ManualChargeAdmin(FactAdmin):
    form = ManualChargeForm
    list_display = ["reference", "party", "label", "contract", "due_on", "amount", "document"]
    list_filter = [("due_on", PeriodFilter)]
    list_select_related = autocomplete_fields = ["party"]
    search_fields = ["reference", "party__name", "label", "contract"]
    fieldsets = [
        (None, {"fields": ["reference", "party", "contract", "label", "due_on"]}),
        (_("Amount"), {"fields": ["quantity", "unit_price", "amount", "currency"]}),
        (_("Taxes and accounts"), {"fields": ["vat_percent", "is_untaxed", "account"]}),
    ]
    totalled = "amount"
    is_searched = True
    change_form_template = "manual/form.html"
    page_template = "billing/charged_fact.html"
    add_label = _("New manual charge")
    empty_hint = _("Enter a fee, works or a goodwill credit. The next billing run bills it.")

    def get_changelist_instance(self, request: HttpRequest) -> Any:
        listing = super().get_changelist_instance(request)
        states = render_states(listing.result_list)
        for fact in listing.result_list:
            fact.rendered_state = states[fact.pk]
        return listing

    @admin.display(description=_("document"))
    def document(self, fact: Any) -> str:
        return fact.rendered_state

    def list_buttons(self, request: HttpRequest) -> list[Button]:
        url = reverse("admin:manual_catalogueitem_changelist")
        return [Button(_("Catalogue"), url, "sell"), *super().list_buttons(request)]

    def page_context(self, request: HttpRequest, obj: Any) -> dict[str, Any]:
        return {
            **super().page_context(request, obj),
            **read_ledger_state(scopes_of(MANUAL, [obj.contract])),
            **build_charge_table(obj.select_charges(), party=obj.party_id),
            "is_part": True,
        }

    def get_changeform_initial_data(self, request: HttpRequest) -> dict[str, Any]:
        initial = {
            "reference": ManualCharge.suggest_reference(_PREFIX, list_awaited_references()),
            "due_on": timezone.localdate(),
            **super().get_changeform_initial_data(request),
        }
        chosen = request.GET.get("item", "")
        if is_id(chosen) and (item := CatalogueItem.objects.filter(pk=chosen).first()):
            initial |= {name: getattr(item, name) for name in _COPIED}
            initial["unit_price"] = item.price
        return initial

    def render_change_form(
        self, request: HttpRequest, context: Any, *args: Any, **kwargs: Any
    ) -> Any:
        if context["original"] is None:
            context["catalogue"] = CatalogueItem.objects.all()
        return super().render_change_form(request, context, *args, **kwargs)

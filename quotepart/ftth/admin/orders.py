"""What operators order: lines, links and services."""

from typing import Any

from django.contrib import admin
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from quotepart.billing.admin.panels import charge_table, ledger_state, scopes_of
from quotepart.billing.models import Charge
from quotepart.core.admin.columns import value_column
from quotepart.core.admin.facts import DetailAdmin, FactAdmin, additions
from quotepart.core.admin.lists import PeriodFilter
from quotepart.core.admin.pages import Button
from quotepart.core.admin.related import Related
from quotepart.ftth.charges import FTTH
from quotepart.ftth.models import Line, Link, Service, ServiceShare


def _own_charges(zone_id: int, key: str) -> dict[str, Any]:
    scopes = scopes_of(FTTH, [zone_id])
    charges = Charge.objects.filter(scope__in=scopes, key=key)
    return {**ledger_state(scopes), "notices": [], **charge_table(charges, key=key)}


@admin.register(Line)
class LineAdmin(FactAdmin):
    list_display = [
        "reference",
        "party",
        "site",
        "outlet",
        "offer",
        value_column(Line, "starts_on"),
        value_column(Line, "ends_on"),
    ]
    list_filter = ["offer", "gtr", "site__pm__zone", ("starts_on", PeriodFilter)]
    list_select_related = ["party", "site"]
    search_fields = ["reference", "outlet"]
    autocomplete_fields = ["party", "site"]
    fieldsets = [
        (None, {"fields": ["reference", "party", "site", "outlet", "offer", "gtr"]}),
        (_("Dates"), {"fields": ["ordered_on", "starts_on", "ends_on"]}),
        (_("New drop cable"), {"fields": ["built_by", "pb_type", "subcontract_amount"]}),
        (_("Takeover"), {"fields": ["outlet_installed_on", "takeover_paid_on"]}),
    ]
    page_template = "ftth/line.html"
    is_searched = True
    add_label = _("New line")
    empty_hint = _("Import the operators' lines, or enter them one by one.")

    def page_context(self, request: HttpRequest, obj: Any) -> dict[str, Any]:
        state = ledger_state(scopes_of(FTTH, [obj.site.pm.zone_id]))
        state["notices"] = [
            each for each in state["notices"] if each.link == obj.get_absolute_url()
        ]
        on_outlet = (
            Line.objects.filter(outlet=obj.outlet).select_related("party").order_by("starts_on")
        )
        return {**super().page_context(request, obj), **state, "on_outlet": on_outlet}


@admin.register(Link)
class LinkAdmin(FactAdmin):
    list_display = [
        "reference",
        "party",
        "pm",
        value_column(Link, "length_km"),
        "fibres",
        value_column(Link, "ordered_on"),
        "extends",
    ]
    list_filter = ["pm__zone", ("ordered_on", PeriodFilter)]
    list_select_related = ["party", "pm", "extends"]
    search_fields = ["reference", "pm__reference", "party__name"]
    autocomplete_fields = ["party", "pm", "extends"]
    fieldsets = [
        (None, {"fields": ["reference", "party", "pm", "length_km", "fibres", "extends"]}),
        (_("Dates"), {"fields": ["ordered_on", "built_on", "available_on", "ends_on"]}),
    ]
    related = [Related("extras", ["fibres", "ordered_on", "available_on"])]
    page_template = "billing/charged_fact.html"
    add_label = _("New link or extra fibres")
    empty_hint = _("Record each order of fibres between an NRO and a PM.")

    def page_context(self, request: HttpRequest, obj: Any) -> dict[str, Any]:
        return super().page_context(request, obj) | _own_charges(obj.pm.zone_id, f"link/{obj.pk}/")


@admin.register(Service)
class ServiceAdmin(FactAdmin):
    list_display = [
        "reference",
        "party",
        "item",
        "description",
        "quantity",
        value_column(Service, "starts_on"),
    ]
    list_filter = ["zone", ("starts_on", PeriodFilter)]
    list_select_related = ["party"]
    search_fields = ["reference", "description", "party__name"]
    autocomplete_fields = ["party"]
    fieldsets = [
        (None, {"fields": ["reference", "zone", "party", "item", "description", "quantity"]}),
        (_("Dates"), {"fields": ["starts_on", "ends_on"]}),
        (_("Quoted amount"), {"fields": ["amount", "works"]}),
    ]
    related = [Related("shares", ["weight"])]
    page_template = "billing/charged_fact.html"
    add_label = _("New service")
    empty_hint = _("Record studies, mobile sites, repairs and quoted works here.")

    def page_buttons(self, request: HttpRequest, obj: Any) -> list[Button]:
        buttons = super().page_buttons(request, obj)
        return buttons if obj.party else buttons + additions(request, obj, ServiceShare)

    def page_context(self, request: HttpRequest, obj: Any) -> dict[str, Any]:
        return super().page_context(request, obj) | _own_charges(obj.zone_id, f"service/{obj.pk}/")


@admin.register(ServiceShare)
class ServiceShareAdmin(DetailAdmin):
    parent = "service"
    list_display = ["service", "party", value_column(ServiceShare, "weight")]
    list_select_related = autocomplete_fields = ["service", "party"]
    fields = ["service", "party", "weight"]
    add_label = _("New share")
    empty_hint = _("A repair with no operator is split among those that have a share in it.")

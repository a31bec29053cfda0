"""This module holds the pages of what operators order: lines, links and services."""

from typing import Any

from django.contrib import admin
from django.db.models import Exists, OuterRef
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from quotepart.billing.models import Party
from quotepart.core.admin.dated_changes import ChangeableAdmin, DatedChangeAdmin
from quotepart.core.admin.facts import DetailAdmin, FactAdmin, additions
from quotepart.core.admin.filters import PeriodFilter
from quotepart.core.admin.pages import Button
from quotepart.core.admin.related import Related
from quotepart.core.models.dated_changes import load_as_of_today
from quotepart.ftth.admin.amounts import build_charges_context
from quotepart.ftth.admin.offers import find_asked_offer
from quotepart.ftth.models import Line, LineChange, Link, Service, ServiceShare


class OperatorFilter(admin.RelatedFieldListFilter):
    """This filter lists the operators that have lines.

    Django's `RelatedOnlyFieldListFilter` would read every line to find them.
    """

    def field_choices(self, field: Any, request: HttpRequest, model_admin: Any) -> Any:
        has_lines = Exists(Line.objects.filter(party=OuterRef("pk")))
        return Party.objects.filter(has_lines).values_list("pk", "name")


class OptionalAmountAdmin(FactAdmin):
    """This is the base for a fact whose currency serves only an amount that may be left empty."""

    def get_changeform_initial_data(self, request: HttpRequest) -> dict[str, Any]:
        proposed = {"currency": find_asked_offer(request).currency}
        return proposed | super().get_changeform_initial_data(request)

    def summary_fields(self, request: HttpRequest, obj: Any) -> list[str]:
        # The amount shows its currency, which means nothing without one.
        return [name for name in super().summary_fields(request, obj) if name != "currency"]


@admin.register(Line)
class LineAdmin(OptionalAmountAdmin, ChangeableAdmin):
    list_display = ["reference", "party", "site", "outlet", "offer", "starts_on", "ends_on"]
    list_filter = [
        ("party", OperatorFilter),
        "offer",
        "gtr",
        "site__pm__zone",
        ("starts_on", PeriodFilter),
    ]
    list_select_related = ["party", "site"]
    search_fields = ["reference", "outlet", "site__reference"]
    autocomplete_fields = ["party", "site"]
    fieldsets = [
        (None, {"fields": ["reference", "party", "site", "outlet", "offer", "gtr"]}),
        (_("Dates"), {"fields": ["ordered_on", "reported_on", "starts_on", "ends_on"]}),
        (
            _("New drop cable"),
            {"fields": ["built_by", "pb_type", "subcontract_amount", "currency"]},
        ),
        (_("Takeover"), {"fields": ["outlet_installed_on", "takeover_paid_on"]}),
    ]
    page_template = "ftth/line.html"
    is_searched = True
    add_label = _("New line")
    empty_hint = _("Import the operators' lines, or enter them one by one.")

    def page_context(self, request: HttpRequest, obj: Any) -> dict[str, Any]:
        on_outlet = (
            Line.objects.filter(outlet=obj.outlet).select_related("party").order_by("starts_on")
        )
        return {
            **super().page_context(request, obj),
            **build_charges_context(obj),
            "on_outlet": load_as_of_today(on_outlet),
        }


admin.site.register(LineChange, DatedChangeAdmin)


@admin.register(Link)
class LinkAdmin(FactAdmin):
    list_display = ["reference", "party", "pm", "length_km", "fibres", "ordered_on", "extends"]
    list_filter = ["pm__zone", ("ordered_on", PeriodFilter)]
    list_select_related = ["party", "pm", "extends"]
    search_fields = ["reference", "pm__reference", "party__name"]
    autocomplete_fields = ["party", "pm", "extends"]
    fieldsets = [
        (None, {"fields": ["reference", "party", "pm", "length_km", "fibres", "extends"]}),
        (_("Dates"), {"fields": ["ordered_on", "built_on", "available_on", "ends_on"]}),
    ]
    related = [Related(Link, "extends", ["fibres", "ordered_on", "available_on"])]
    page_template = "billing/charged_fact.html"
    is_searched = True
    add_label = _("New link or extra fibres")
    empty_hint = _("Record each order of fibres between an NRO and a PM.")

    def page_context(self, request: HttpRequest, obj: Any) -> dict[str, Any]:
        return super().page_context(request, obj) | build_charges_context(obj)


@admin.register(Service)
class ServiceAdmin(OptionalAmountAdmin):
    list_display = ["reference", "party", "item", "description", "quantity", "starts_on"]
    list_filter = ["zone", ("starts_on", PeriodFilter)]
    list_select_related = ["party"]
    search_fields = ["reference", "description", "party__name"]
    autocomplete_fields = ["party"]
    fieldsets = [
        (None, {"fields": ["reference", "zone", "party", "item", "description", "quantity"]}),
        (_("Dates"), {"fields": ["starts_on", "ends_on"]}),
        (_("Quoted amount"), {"fields": ["amount", "currency", "works"]}),
    ]
    related = [Related(ServiceShare, "service", ["weight"])]
    page_template = "billing/charged_fact.html"
    reference_prefix = "SERVICE"
    is_searched = True
    add_label = _("New service")
    empty_hint = _("Record studies, mobile sites, repairs and quoted works here.")

    def page_buttons(self, request: HttpRequest, obj: Any) -> list[Button]:
        buttons = super().page_buttons(request, obj)
        return buttons if obj.party else buttons + additions(request, obj, ServiceShare)

    def page_context(self, request: HttpRequest, obj: Any) -> dict[str, Any]:
        return super().page_context(request, obj) | build_charges_context(obj)


@admin.register(ServiceShare)
class ServiceShareAdmin(DetailAdmin):
    parent = "service"
    list_display = ["service", "party", "weight"]
    list_select_related = autocomplete_fields = ["service", "party"]
    fields = ["service", "party", "weight"]
    add_label = _("New share")
    empty_hint = _("A repair with no operator is split among those that have a share in it.")

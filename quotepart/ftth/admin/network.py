"""This module holds the pages of zones, PMs and sites."""

from datetime import date
from typing import Any

from django.contrib import admin
from django.http import HttpRequest
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from quotepart.billing.activities import Period
from quotepart.billing.admin.panels import scope_ledger
from quotepart.billing.models import Party
from quotepart.core.admin.dated_changes import ChangeableAdmin, DatedChangeAdmin
from quotepart.core.admin.facts import FactAdmin, additions
from quotepart.core.admin.pages import Button
from quotepart.core.admin.related import Related
from quotepart.core.admin.requests import get_signed_in_user
from quotepart.ftth.admin.amounts import build_charges_context
from quotepart.ftth.admin.availability import build_crmad_button
from quotepart.ftth.charges import FTTH
from quotepart.ftth.charges.zone import ZoneFacts
from quotepart.ftth.models import (
    Engagement,
    Line,
    Link,
    Pm,
    PmAvailability,
    PmChange,
    Site,
    SiteAvailability,
    SiteChange,
    Zone,
)
from quotepart.ftth.overview import build_rate_chart, load_figures

# Each row's link gives its day.
_AVAILABILITY_COLUMNS = ["party", "service_reference"]


@admin.register(Zone)
class ZoneAdmin(FactAdmin):
    list_display = ["reference", "name", "offer", "ab_initio_deadline"]
    list_select_related = ["offer"]
    search_fields = ["reference", "name"]
    fields = [
        "reference",
        "name",
        "offer",
        "ab_initio_deadline",
        "rights_end_on",
        "bills_whole_months",
    ]
    page_template = "ftth/zone.html"
    is_searched = True
    add_label = _("New zone")
    empty_hint = _("Create a co-financing zone, then import its IPE file from its page.")

    def page_buttons(self, request: HttpRequest, obj: Any) -> list[Button]:
        simulator = reverse("admin:ftth_engagement_simulator", query={"zone": obj.pk})
        buttons = [
            *super().page_buttons(request, obj),
            Button(_("Simulator"), simulator, "calculate"),
        ]
        if get_signed_in_user(request).is_clerk:
            ipe = reverse(
                "admin:core_upload_new", query={"kind": "ftth_ipe", "zone": obj.reference}
            )
            buttons += [Button(_("Import an IPE"), ipe, "upload"), build_crmad_button()]
        return buttons + additions(request, obj, Engagement)

    def page_context(self, request: HttpRequest, obj: Any) -> dict[str, Any]:
        ledger, today = scope_ledger(FTTH, obj.pk), timezone.localdate()
        facts = ZoneFacts(obj, Period(date.min, today))
        operators = Party.objects.in_bulk(
            {step.operator for step in facts.steps}, field_name="reference"
        )
        counted = load_figures(facts, today)
        by_id = {party.pk: party for party in operators.values()}
        return {
            **super().page_context(request, obj),
            **ledger,
            "figures": counted,
            "chart": build_rate_chart(
                facts.steps, {name: party.name for name, party in operators.items()}, today
            ),
            "events": [
                (
                    step,
                    operators[step.operator],
                    [(row, by_id[row.party_id]) for row in counted.quota_rows[step.id]],
                )
                for step in reversed(facts.steps)
            ],
        }


class AssetAdmin(ChangeableAdmin):
    is_searched = True
    page_template = "billing/charged_fact.html"
    empty_hint = _("PMs and sites usually come from a zone's IPE file.")

    def page_context(self, request: HttpRequest, obj: Any) -> dict[str, Any]:
        return super().page_context(request, obj) | build_charges_context(obj)


@admin.register(Pm)
class PmAdmin(AssetAdmin):
    list_display = [
        "reference",
        "zone",
        "installed_on",
        "available_on",
        "commercial_on",
        "covered_dwellings",
    ]
    list_filter = ["zone"]
    list_select_related = ["zone"]
    search_fields = ["reference"]
    fields = [
        "reference",
        "zone",
        "covered_dwellings",
        "installed_on",
        "available_on",
        "commercial_on",
    ]
    related = [
        Related(PmAvailability, "pm", _AVAILABILITY_COLUMNS, _("Availability by operator")),
        Related(Site, "pm", ["installed_on", "dwellings"]),
        Related(Link, "pm", ["party", "fibres", "ordered_on"]),
    ]
    totalled = "covered_dwellings"
    add_label = _("New PM")


@admin.register(Site)
class SiteAdmin(AssetAdmin):
    list_display = [
        "reference",
        "pm",
        "installed_on",
        "available_on",
        "dwellings",
        "third_party_cabling",
    ]
    list_filter = ["pm__zone", "third_party_cabling"]
    list_select_related = ["pm"]
    search_fields = ["reference", "pm__reference"]
    autocomplete_fields = ["pm"]
    fields = ["reference", "pm", "dwellings", "installed_on", "available_on", "third_party_cabling"]
    related = [
        Related(SiteAvailability, "site", _AVAILABILITY_COLUMNS, _("Availability by operator")),
        Related(Line, "site", ["party", "outlet", "offer", "starts_on", "ends_on"]),
    ]
    totalled = "dwellings"
    add_label = _("New site")


admin.site.register([PmChange, SiteChange], DatedChangeAdmin)

from datetime import date
from typing import Any

from django.contrib import admin
from django.db.models import Count, Sum
from django.http import HttpRequest
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from quotepart.billing.activities import Period
from quotepart.billing.admin.panels import charge_table, ledger_state, scopes_of
from quotepart.billing.models import Charge, Party
from quotepart.core.admin.columns import value_column
from quotepart.core.admin.facts import FactAdmin
from quotepart.core.admin.pages import Button, signed_in
from quotepart.core.admin.related import Related
from quotepart.ftth.charges import FTTH
from quotepart.ftth.charges.zone import ZoneFacts
from quotepart.ftth.models import Line, Pm, Site, Zone
from quotepart.ftth.overview import level_chart, quota_rows


@admin.register(Zone)
class ZoneAdmin(FactAdmin):
    list_display = ["reference", "name", value_column(Zone, "ab_initio_deadline")]
    search_fields = ["reference", "name"]
    fields = ["reference", "name", "ab_initio_deadline", "rights_end_on", "bills_whole_months"]
    page_template = "ftth/zone.html"
    is_searched = True
    add_label = _("New zone")
    empty_hint = _("Create a co-financing zone, then import its IPE file from its page.")

    def page_buttons(self, request: HttpRequest, obj: Any) -> list[Button]:
        here = f"?zone={obj.pk}"
        buttons = super().page_buttons(request, obj)
        buttons.append(
            Button(_("Simulator"), reverse("admin:ftth_engagement_simulator") + here, "calculate")
        )
        if signed_in(request).is_clerk:
            ipe = reverse(
                "admin:core_upload_new", query={"kind": "ftth_ipe", "zone": obj.reference}
            )
            engage = reverse("admin:ftth_engagement_add") + here
            buttons.append(Button(_("Import an IPE"), ipe, "upload"))
            buttons.append(Button(_("New engagement"), engage, "add", primary=True))
        return buttons

    def page_context(self, request: HttpRequest, obj: Any) -> dict[str, Any]:
        scopes, today = scopes_of(FTTH, [obj.pk]), timezone.localdate()
        state = ledger_state(scopes)
        facts = ZoneFacts(obj, Period(date.min, today))
        operators = Party.objects.in_bulk(
            {step.operator for step in facts.steps}, field_name="reference"
        )
        by_id = {party.pk: party for party in operators.values()}
        return {
            **super().page_context(request, obj),
            **state,
            **charge_table(
                Charge.objects.filter(scope__in=scopes),
                scope__key=obj.pk,
                scope__activity=FTTH.name,
            ),
            "pms": obj.pms.aggregate(
                count=Count("pk"), dwellings=Sum("covered_dwellings", default=0)
            ),
            "sites": Site.objects.filter(pm__zone=obj).aggregate(
                count=Count("pk"), dwellings=Sum("dwellings", default=0)
            ),
            "line_count": Line.objects.in_service(today).filter(site__pm__zone=obj).count(),
            "chart": level_chart(
                facts.steps, {name: party.name for name, party in operators.items()}, today
            ),
            "events": [
                (
                    step,
                    operators[step.operator],
                    [(row, by_id[row.party_id]) for row in quota_rows(facts, step)],
                )
                for step in reversed(facts.steps)
            ],
        }


@admin.register(Pm)
class PmAdmin(FactAdmin):
    list_display = [
        "reference",
        "zone",
        value_column(Pm, "installed_on"),
        value_column(Pm, "available_on"),
        value_column(Pm, "commercial_on"),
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
        Related("sites", ["installed_on", "dwellings"]),
        Related("links", ["party", "fibres", "ordered_on"]),
    ]
    is_searched = True
    add_label = _("New PM")
    empty_hint = _("PMs and sites usually come from a zone's IPE file.")


@admin.register(Site)
class SiteAdmin(FactAdmin):
    list_display = [
        "reference",
        "pm",
        value_column(Site, "installed_on"),
        value_column(Site, "available_on"),
        "dwellings",
        value_column(Site, "third_party_cabling"),
    ]
    list_filter = ["pm__zone", "third_party_cabling"]
    list_select_related = ["pm"]
    search_fields = ["reference", "pm__reference"]
    autocomplete_fields = ["pm"]
    fields = ["reference", "pm", "dwellings", "installed_on", "available_on", "third_party_cabling"]
    related = [Related("lines", ["party", "outlet", "offer", "starts_on", "ends_on"])]
    is_searched = True
    add_label = _("New site")
    empty_hint = _("PMs and sites usually come from a zone's IPE file.")

from datetime import date, timedelta
from typing import Any

import numpy as np
from django import forms
from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern, reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from unfold.widgets import UnfoldAdminSelectWidget

from quotepart.billing.admin.panels import PARTY_PANELS, charge_table, ledger_state, scopes_of
from quotepart.billing.documents.rendering import letterhead
from quotepart.billing.models import Charge, Issuer
from quotepart.contracts.hta.advice import advise
from quotepart.contracts.hta.charges import HTA
from quotepart.contracts.hta.charges.contract import ContractFacts
from quotepart.contracts.hta.models import Contract, Tariff
from quotepart.contracts.metering.admin import curve_panel, import_button, latest_view
from quotepart.contracts.metering.models import Point
from quotepart.contracts.metering.rules.clock import Integers, slot_of
from quotepart.contracts.metering.rules.curve import GAP
from quotepart.core.admin.columns import value_column
from quotepart.core.admin.facts import FactAdmin, Related
from quotepart.core.admin.pages import Button, pdf_response, signed_in
from quotepart.core.pdf import render_pdf
from quotepart.core.periods import months_from


@admin.register(Contract)
class ContractAdmin(FactAdmin):
    list_display = [
        "reference",
        "party",
        "point",
        "tariff",
        "powers_kw",
        value_column(Contract, "starts_on"),
    ]
    list_filter = ["tariff"]
    list_select_related = ["party"]
    search_fields = ["reference", "point", "party__name"]
    autocomplete_fields = ["party"]
    fieldsets = [
        (None, {"fields": ["reference", "party", "point", "starts_on", "ends_on"]}),
        (_("Tariff and powers"), {"fields": ["tariff", "powers_kw", "connection_kw", "meters"]}),
        (_("Local hours"), {"fields": ["peak_hours", "offpeak_hours"]}),
        (_("Grouping of points"), {"fields": ["grouped_points", "overhead_km", "underground_km"]}),
    ]
    related = [
        Related("supplements", ["type", "starts_on", "ends_on"]),
        Related("outages", ["started_at", "ended_at", "cause"]),
    ]
    page_template = "hta/contract.html"
    add_label = _("New contract")
    empty_hint = _("Enter a contract, then import its point's load curve each month.")

    def formfield_for_dbfield(self, db_field: Any, request: HttpRequest, **kwargs: Any) -> Any:
        if db_field.name != "tariff":
            return super().formfield_for_dbfield(db_field, request, **kwargs)
        structures = sorted(set(Tariff.objects.values_list("code", "structure")))
        choices = [
            (code, f"{code} — {Tariff.Structure(structure).label}")
            for code, structure in structures
        ]
        return forms.ChoiceField(
            label=_("Tariff"),
            choices=[("", _("Select value")), *choices],
            widget=UnfoldAdminSelectWidget,
        )

    def routes(self) -> list[URLPattern]:
        return [
            *super().routes(),
            self.route("<int:pk>/advice/", self.advice_view, "advice"),
            self.route("<int:pk>/advice/pdf/", self.advice_pdf_view, "advice_pdf"),
        ]

    def page_buttons(self, request: HttpRequest, obj: Any) -> list[Button]:
        buttons = [
            *super().page_buttons(request, obj),
            Button(_("Advice"), self.url("advice", obj.pk), "lightbulb"),
        ]
        if signed_in(request).is_clerk:
            outage = reverse("admin:hta_outage_add", query={"contract": obj.pk})
            buttons += [Button(_("New outage"), outage, "add"), import_button()]
        return buttons

    def page_context(self, request: HttpRequest, obj: Any) -> dict[str, Any]:
        scopes, facts = scopes_of(HTA, [obj.pk]), ContractFacts(obj)
        point = Point.objects.get(reference=obj.point)
        view = latest_view(request, point)
        parts = facts.curves(view.first, view.stop)
        return {
            **super().page_context(request, obj),
            **ledger_state(scopes),
            **charge_table(
                Charge.objects.filter(scope__in=scopes), scope__activity=HTA.name, scope__key=obj.pk
            ),
            **curve_panel(
                view,
                facts.curve(view.first, view.stop),
                {Point.objects.get(reference=name): part for name, part in parts.items()},
                _limits(facts, view.first, view.stop),
            ),
        }

    def advice_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        contract = self.find(request, pk)
        advice = advise(contract, timezone.localdate())
        buttons = (
            [Button(_("Open the PDF"), self.url("advice_pdf", pk), "picture_as_pdf", primary=True)]
            if advice
            else []
        )
        title = _("Advice on powers and option")
        return self.render(
            request, "hta/advice.html", title, original=contract, advice=advice, buttons=buttons
        )

    def advice_pdf_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        contract, today, issuer = (
            self.find(request, pk),
            timezone.localdate(),
            Issuer.objects.first(),
        )
        advice = advise(contract, today)
        if advice is None:
            return redirect(self.url("advice", pk))
        context = letterhead(issuer.snapshot() if issuer else {}, contract.party.snapshot())
        context |= {"contract": contract, "advice": advice, "dated": today}
        return pdf_response(render_pdf("documents/hta/advice.html", context), "conseil.pdf")


def _limits(facts: ContractFacts, first: date, stop: date) -> Integers:
    """The subscribed watts at each slot."""
    shown = range(slot_of(first), slot_of(stop))
    limits = np.full(len(shown), GAP, dtype=np.int64)
    for day in months_from(max(first, facts.contract.starts_on), stop - timedelta(1)):
        if month := facts.month(day):
            slots = range(max(shown.start, month.slots.start), min(shown.stop, month.slots.stop))
            if slots:
                classes = facts.classes(month.grid.structure, day, slots)
                limits[slots.start - shown.start : slots.stop - shown.start] = (
                    1000 * np.array(month.powers)[classes]
                )
    return limits


PARTY_PANELS.append(
    (
        "core/parts/related.html",
        lambda party: {
            "related": filter(
                None, [Related("contract_set", ["point", "tariff", "powers_kw"]).table(party)]
            )
        },
    )
)

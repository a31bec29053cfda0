from datetime import date
from typing import Any

from django import forms
from django.contrib import admin
from django.core.validators import MaxValueValidator, MinValueValidator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from quotepart.billing.admin.panels import (
    PARTY_PANELS,
    scope_ledger,
)
from quotepart.contracts.hta import letters
from quotepart.contracts.hta.admin.curve import contract_curve
from quotepart.contracts.hta.admin.tariffs import tariff_choice
from quotepart.contracts.hta.advice import advise
from quotepart.contracts.hta.charges import HTA
from quotepart.contracts.hta.charges.contract import ContractFacts
from quotepart.contracts.hta.continuity import Continuity
from quotepart.contracts.hta.deadlines import deadlines
from quotepart.contracts.hta.models import (
    Amendment,
    Claim,
    Commitment,
    Contract,
    Dip,
    Ending,
    Outage,
    Supply,
    Suspension,
)
from quotepart.contracts.hta.particulars import history, particulars
from quotepart.contracts.metering.admin import import_button
from quotepart.core import french
from quotepart.core.admin.columns import value_column
from quotepart.core.admin.facts import FactAdmin, Related, additions, related_panel
from quotepart.core.admin.pages import Button, pdf_response, signed_in
from quotepart.core.forms import DayField, PlainForm


class _DayForm(PlainForm, forms.Form):
    on = DayField(
        label=_("On the day"),
        validators=[MinValueValidator(date(1990, 1, 1)), MaxValueValidator(date(2099, 12, 31))],
    )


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
    autocomplete_fields = ["party", "balance_party"]
    fieldsets = [
        (None, {"fields": ["reference", "party", "point", "starts_on", "ends_on"]}),
        (_("Tariff and powers"), {"fields": ["tariff", "powers_kw", "connection_kw", "meters"]}),
        (_("Local hours"), {"fields": ["peak_hours", "offpeak_hours"]}),
        (_("Grouping of points"), {"fields": ["grouped_points", "overhead_km", "underground_km"]}),
        (
            _("Other terms"),
            {
                "fields": [
                    "balance_party",
                    "payment_days",
                    "commissioned_on",
                    "distance_km",
                    "curve_email",
                ]
            },
        ),
    ]
    related = [
        Related("amendments", ["type", "effective_on", "approval", "is_signed"]),
        Related("supplements", ["type", "starts_on", "ends_on"]),
        Related("supplies", ["supplier", "starts_on", "ends_on"]),
        Related("claims", ["type", "subject", "closed_on"]),
    ]
    page_template = "hta/contract.html"
    add_label = _("New contract")
    empty_hint = _("Enter a contract, then import its point's load curve each month.")

    def formfield_for_dbfield(self, db_field: Any, request: HttpRequest, **kwargs: Any) -> Any:
        if db_field.name == "tariff":
            return tariff_choice(required=True)
        return super().formfield_for_dbfield(db_field, request, **kwargs)

    def routes(self) -> list[URLPattern]:
        return [
            *super().routes(),
            self.route("<int:pk>/advice/", self.advice_view, "advice"),
            self.route("<int:pk>/advice/pdf/", self.advice_pdf_view, "advice_pdf"),
            self.route("<int:pk>/conditions/", self.conditions_view, "conditions"),
            self.route("<int:pk>/continuity/", self.continuity_view, "continuity"),
            self.route("<int:pk>/continuity/pdf/", self.continuity_pdf_view, "continuity_pdf"),
            self.route("<int:pk>/final-account/", self.final_account_view, "final_account"),
        ]

    def page_buttons(self, request: HttpRequest, obj: Any) -> list[Button]:
        return [
            *super().page_buttons(request, obj),
            Button(_("Advice"), self.url("advice", obj.pk), "lightbulb"),
            Button(_("Continuity"), self.url("continuity", obj.pk), "power_off"),
            *additions(request, obj, Amendment),
            *([import_button()] if signed_in(request).is_clerk else []),
        ]

    def page_context(self, request: HttpRequest, obj: Any) -> dict[str, Any]:
        facts, today = ContractFacts(obj), timezone.localdate()
        terms = facts.on(_asked_day(request))
        return {
            **super().page_context(request, obj),
            **scope_ledger(HTA, obj.pk),
            **contract_curve(request, facts),
            "today": today,
            "terms": terms,
            "is_running": obj.starts_on <= terms.day < facts.stop,
            "particulars": particulars(terms),
            "day_form": _day_form(request),
            "events": history(facts, today),
            "deadlines": sorted(
                deadlines(today, Contract.objects.filter(pk=obj.pk)), key=lambda it: it.day
            ),
            "additions": additions(request, obj, Supply, Suspension, Ending),
        }

    def conditions_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        content = letters.conditions(self.find(request, pk), _asked_day(request))
        return pdf_response(content, "conditions-particulieres.pdf")

    def final_account_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        contract = self.find(request, pk)
        if (ends_on := contract.life().ends_on) is None:
            return redirect(contract)
        return pdf_response(letters.final_account(contract, ends_on), "decompte-final.pdf")

    def continuity_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        contract, day = self.find(request, pk), _asked_day(request)
        pdf = f"{self.url('continuity_pdf', pk)}?on={day}"
        return self.render(
            request,
            "hta/continuity.html",
            _("Continuity"),
            original=contract,
            report=Continuity(contract).report(day),
            day_form=_day_form(request),
            related=filter(
                None,
                [Related("dips", ["occurred_at", "depth_percent", "duration_ms"]).table(contract)],
            ),
            buttons=[
                *additions(request, contract, Outage, Dip, Commitment, Claim),
                Button(_("Yearly report"), pdf, "picture_as_pdf", primary=True),
            ],
        )

    def continuity_pdf_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        content = letters.continuity(self.find(request, pk), _asked_day(request))
        return pdf_response(content, "bilan-de-continuite.pdf")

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
        contract = self.find(request, pk)
        if (advice := advise(contract, timezone.localdate())) is None:
            return redirect(self.url("advice", pk))
        return pdf_response(letters.advice(contract, advice), "conseil.pdf")


def _day_form(request: HttpRequest) -> _DayForm:
    return _DayForm(
        request.GET if "on" in request.GET else {"on": french.short_day(timezone.localdate())}
    )


def _asked_day(request: HttpRequest) -> date:
    form = _day_form(request)
    return form.cleaned_data["on"] if form.is_valid() else timezone.localdate()


PARTY_PANELS.append(
    related_panel(
        Related("contract_set", ["point", "starts_on"]),
        Related("transfers", ["contract", "effective_on", "is_signed"]),
    )
)

"""This module holds the list and the page of contracts, and their panel on a party's page."""

from datetime import timedelta
from decimal import Decimal
from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from quotepart.billing.admin.contracts import render_contract_panels
from quotepart.billing.admin.panels import (
    PARTY_PANELS,
    scope_ledger,
)
from quotepart.billing.models import Party
from quotepart.contracts.hta.admin.curve import build_contract_curve_panel
from quotepart.contracts.hta.admin.studies import StudyPages, build_day_form, get_requested_day
from quotepart.contracts.hta.admin.tariffs import build_tariff_field
from quotepart.contracts.hta.charges import HTA
from quotepart.contracts.hta.charges.contract import ContractFacts
from quotepart.contracts.hta.correspondence import letters
from quotepart.contracts.hta.lifecycle.deadlines import list_contract_deadlines
from quotepart.contracts.hta.lifecycle.final_accounts import (
    list_final_accounts,
    render_final_account,
)
from quotepart.contracts.hta.models import (
    Amendment,
    Claim,
    Contract,
    ContractChange,
    Ending,
    Letter,
    Supplement,
    Supply,
    Suspension,
)
from quotepart.contracts.hta.models.contracts import validate_loss_factor
from quotepart.contracts.hta.particulars import describe_site, describe_terms, list_contract_events
from quotepart.contracts.hta.terms import ContractTerms
from quotepart.contracts.metering.admin import build_import_button
from quotepart.core.admin.change_forms import ChangeableForm
from quotepart.core.admin.dated_changes import ChangeableAdmin, DatedChangeAdmin
from quotepart.core.admin.facts import FactAdmin, additions
from quotepart.core.admin.pages import Button
from quotepart.core.admin.related import Related, related_panel
from quotepart.core.admin.requests import get_signed_in_user
from quotepart.core.admin.responses import pdf_response
from quotepart.core.display import badge


class ContractForm(ChangeableForm):
    """Few sites have a loss factor or a weekly curve, so those two fields may be left empty."""

    _OPTIONAL = ("loss_factor", "curve_frequency")

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name in self.fields.keys() & self._OPTIONAL:
            self.fields[name].required = False

    def clean_loss_factor(self) -> Decimal:
        factor = self.cleaned_data["loss_factor"]
        if factor is None:
            return Decimal(1)
        # The model checks it too, but only after the form has asked whether it is a change.
        validate_loss_factor(factor)
        return factor


@admin.register(Contract)
class ContractAdmin(StudyPages, ChangeableAdmin):
    form = ContractForm
    list_display = ["reference", "customer", "point", "terms", "starts_on", "state"]
    list_filter = ["tariff"]
    list_select_related = ["party"]
    search_fields = ["reference", "point", "party__name"]
    autocomplete_fields = ["party", "balance_party"]
    fieldsets = [
        (None, {"fields": ["reference", "party", "point", "site_address", "starts_on", "ends_on"]}),
        (_("Tariff and powers"), {"fields": ["tariff", "powers_kw", "connection_kw"]}),
        (_("Metering"), {"fields": ["meters", "loss_factor", "curve_email", "curve_frequency"]}),
        (_("Local hours"), {"fields": ["peak_hours", "offpeak_hours"]}),
        (_("Grouping of points"), {"fields": ["grouped_points", "overhead_km", "underground_km"]}),
        (
            _("Other terms"),
            {
                "fields": [
                    *("balance_party", "payment_days", "order_number"),
                    *("commissioned_on", "distance_km"),
                ]
            },
        ),
    ]
    related = [
        Related(Amendment, "contract", ["type", "effective_on", "approval", "is_signed"]),
        Related(Supplement, "contract", ["type", "starts_on", "ends_on"]),
        Related(Supply, "contract", ["supplier", "starts_on", "ends_on"]),
        Related(Claim, "contract", ["type", "subject", "closed_on"]),
        Related(Letter, "contract", ["type", "party", "dated"]),
    ]
    is_searched = True
    takes_notes = True
    page_template = "hta/contract.html"
    add_label = _("New contract")
    empty_hint = _("Enter a contract, then import its point's load curve each month.")

    def get_queryset(self, request: HttpRequest) -> QuerySet[Contract]:
        return (
            super()
            .get_queryset(request)
            .prefetch_related("amendments__new_customer", "endings", "suspensions")
        )

    @admin.display(description=_("customer"))
    def customer(self, contract: Contract) -> Party:
        return ContractTerms(contract).customer(timezone.localdate())

    @admin.display(description=_("Tariff and powers"))
    def terms(self, contract: Contract) -> str:
        step = ContractTerms(contract).timeline.on(timezone.localdate())
        return f"{step.tariff}, {'/'.join(map(str, step.powers))} kW"

    @admin.display(description=_("status"))
    def state(self, contract: Contract) -> str:
        life, today = contract.life(), timezone.localdate()
        if life.ends_on and life.ends_on <= today:
            return badge(_("Ended"), "plain")
        if life.is_suspended(today, today + timedelta(1)):
            return badge(_("Suspended"), "bad")
        if life.ends_on:
            last = life.ends_on - timedelta(1)
            return badge(_("Last day {day:%d/%m/%Y}").format(day=last), "warn")
        return (
            badge(_("To come"), "plain") if today < life.starts_on else badge(_("In force"), "good")
        )

    def formfield_for_dbfield(self, db_field: Any, request: HttpRequest, **kwargs: Any) -> Any:
        if db_field.name == "tariff":
            return build_tariff_field(required=True)
        return super().formfield_for_dbfield(db_field, request, **kwargs)

    def routes(self) -> list[URLPattern]:
        return [
            *super().routes(),
            self.route("<int:pk>/conditions/", self.conditions_view, "conditions"),
            self.route("<int:pk>/final-account/", self.final_account_view, "final_account"),
        ]

    def page_buttons(self, request: HttpRequest, obj: Any) -> list[Button]:
        return [
            *super().page_buttons(request, obj),
            Button(_("Advice"), self.url("advice", obj.pk), "lightbulb"),
            Button(_("Continuity"), self.url("continuity", obj.pk), "power_off"),
            *additions(request, obj, Amendment),
            *([build_import_button(obj.point)] if get_signed_in_user(request).is_clerk else []),
        ]

    def build_summary(self, request: HttpRequest, obj: Any) -> list[tuple[Any, str, Any]]:
        """Keep the first values, since the page gives the terms of any day above them."""
        return FactAdmin.build_summary(self, request, obj)

    def page_context(self, request: HttpRequest, obj: Any) -> dict[str, Any]:
        facts, today = ContractFacts(obj), timezone.localdate()
        terms = facts.on(get_requested_day(request))
        return {
            **super().page_context(request, obj),
            **scope_ledger(HTA, obj.pk),
            **render_contract_panels(request, HTA, obj.reference, facts.customer_id(today)),
            **build_contract_curve_panel(request, facts),
            "today": today,
            "state": self.state(obj),
            "void_amendments": [each for each in facts.amendments if each.day >= facts.stop],
            "terms": terms,
            "is_running": obj.starts_on <= terms.day < facts.stop,
            "particulars": describe_terms(terms) | describe_site(facts, terms.day),
            "final_accounts": list_final_accounts(facts),
            "day_form": build_day_form(request),
            "events": list_contract_events(facts, today),
            "deadlines": sorted(
                list_contract_deadlines(today, Contract.objects.filter(pk=obj.pk)),
                key=lambda it: it.day,
            ),
            "additions": additions(request, obj, Supply, Suspension, Ending),
        }

    def conditions_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        content = letters.render_conditions(self.find(request, pk), get_requested_day(request))
        return pdf_response(content, "conditions-particulieres.pdf")

    def final_account_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        """Send the account of the customer that the request names, or else of the last to leave."""
        contract, wanted = self.find(request, pk), request.GET.get("customer")
        for account in reversed(list_final_accounts(ContractTerms(contract))):
            if wanted in (None, str(account.customer.pk)):
                return pdf_response(render_final_account(account), "decompte-final.pdf")
        return redirect(contract)


admin.site.register(ContractChange, DatedChangeAdmin)

PARTY_PANELS.append(
    related_panel(
        Related(Contract, "party", ["point", "starts_on"]),
        Related(Amendment, "contract__party", ["contract", "type", "effective_on", "is_signed"]),
        Related(Claim, "contract__party", ["contract", "subject", "closed_on"]),
        Related(
            Amendment,
            "new_customer",
            ["contract", "effective_on", "is_signed"],
            _("Contracts taken over"),
        ),
        Related(Contract, "balance_party", ["party", "point"], _("Balance responsible party of")),
        Related(Supply, "supplier", ["contract", "starts_on", "ends_on"], _("Supplier of")),
    )
)

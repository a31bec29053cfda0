"""This module holds the pages of gas contracts and readings, and the simulator's view."""

from contextlib import suppress
from typing import Any

from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.urls import URLPattern
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from quotepart.billing.api import (
    PARTY_PANELS,
    Button,
    ChangeableAdmin,
    DatedChangeAdmin,
    DetailAdmin,
    PeriodFilter,
    Related,
    add_months,
    additions,
    is_id,
    related_panel,
    render_contract_panels,
    scope_ledger,
)
from quotepart.contracts.gas.admin.rate import build_rate_context
from quotepart.contracts.gas.admin.simulator import SimulatorForm
from quotepart.contracts.gas.charges import GAS
from quotepart.contracts.gas.models import Contract, ContractChange, Reading, Tariff
from quotepart.contracts.gas.rules import balancing


@admin.register(Contract)
class ContractAdmin(ChangeableAdmin):
    list_display = ["reference", "party", "tariff", "td_reduction_percent", "starts_on"]
    list_filter = ["tariff"]
    list_select_related = autocomplete_fields = ["party"]
    search_fields = ["reference", "party__name"]
    fields = [
        *("reference", "party", "tariff", "starts_on", "ends_on", "daily_readings"),
        *("td_reduction_percent", "provisional_rate_cents"),
    ]
    related = [Related(Reading, "contract", ["volume_m3", "peak_day_m3"])]
    is_searched = True
    takes_notes = True
    page_template = "gas/contract.html"
    add_label = _("New contract")
    empty_hint = _("Enter a contract, then its volume each month.")

    def routes(self) -> list[URLPattern]:
        return [*super().routes(), self.route("simulator/", self.simulator_view, "simulator")]

    def page_buttons(self, request: HttpRequest, obj: Any) -> list[Button]:
        simulate = Button(_("Simulate"), f"{self.url('simulator')}?contract={obj.pk}", "calculate")
        return [*super().page_buttons(request, obj), simulate, *additions(request, obj, Reading)]

    def page_context(self, request: HttpRequest, obj: Any) -> dict[str, Any]:
        """Add the ledger, and the balancing rate of the requested month or else the latest."""
        context = super().page_context(request, obj) | scope_ledger(GAS, obj.pk)
        context |= render_contract_panels(request, GAS, obj.reference, obj.party_id)
        uses = obj.load_uses()
        rated = [
            last for last in sorted(uses) if uses.keys() >= set(balancing.list_rate_months(last))
        ]
        asked = [month for month in rated if f"{month:%Y-%m}" == request.GET.get("month")]
        for month in asked or rated[-1:]:
            context["rated"] = rated[-12:]
            year = [uses[each] for each in balancing.list_rate_months(month)]
            version = obj.as_of(month)
            if tariff := Tariff.valid_on(version.tariff, month):
                with suppress(balancing.NoPeakDayError):  # The page already lists it as a problem.
                    context |= build_rate_context(
                        year, tariff, daily_readings=version.daily_readings
                    )
        return context

    def simulator_view(self, request: HttpRequest) -> HttpResponse:
        if "month" in request.GET:
            form = SimulatorForm(request.GET)
        else:
            form = SimulatorForm(initial=_build_initial_values(request.GET.get("contract", "")))
        result = form.result if form.is_valid() else {}
        title = _("What would the balancing rate be?")
        return self.render(request, "gas/simulator.html", title, form=form, **result)


def _build_initial_values(pk: str) -> dict[str, Any]:
    """Return the simulator's initial values, from a contract's last readings if `pk` names one."""
    initial: dict[str, Any] = {"month": add_months(timezone.localdate(), -1)}
    if is_id(pk) and (contract := Contract.objects.filter(pk=pk).first()):
        uses = [each.use for each in reversed(contract.readings.all()[:12])]
        peaks = (use.peak_day_m3 for use in uses if use.is_winter and use.peak_day_m3)
        month = uses[-1].month if uses else initial["month"]
        version = contract.as_of(month)
        initial |= {f"m{use.month.month}": use.volume_m3 for use in uses} | {
            "tariff": version.tariff,
            "daily_readings": version.daily_readings,
            "peak_day_m3": max(peaks, default=None),
            "month": month,
        }
    return initial


@admin.register(Reading)
class ReadingAdmin(DetailAdmin):
    list_display = ["contract", "month", "volume_m3", "peak_day_m3"]
    list_filter = [("month", PeriodFilter)]
    fields = ["contract", "month", "volume_m3", "peak_day_m3"]
    totalled = "volume_m3"
    add_label = _("New reading")
    empty_hint = _("Import each contract's volume every month.")


admin.site.register(ContractChange, DatedChangeAdmin)
PARTY_PANELS.append(related_panel(Related(Contract, "party", ["tariff", "starts_on"])))

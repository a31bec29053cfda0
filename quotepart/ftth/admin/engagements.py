"""This module holds the pages of engagements, their simulator, and an operator's panel."""

from typing import Any

from django.contrib import admin
from django.db.models import Count
from django.http import HttpRequest, HttpResponse
from django.urls import URLPattern
from django.utils import timezone
from django.utils.http import urlencode
from django.utils.translation import gettext_lazy as _

from quotepart.billing.admin.panels import PARTY_PANELS
from quotepart.billing.models import Party
from quotepart.core import french
from quotepart.core.admin.approvals import ApprovableAdmin
from quotepart.core.admin.fact_form import FactForm
from quotepart.core.admin.pages import Button
from quotepart.core.admin.related import Related, related_panel
from quotepart.core.admin.requests import get_signed_in_user
from quotepart.core.forms import PlainForm
from quotepart.core.models import Job
from quotepart.ftth.admin.amounts import build_charges_context
from quotepart.ftth.models import Engagement, Line, Link, Service, Zone
from quotepart.ftth.renting import find_ending, request_renting
from quotepart.ftth.rules.engagements import rate_on
from quotepart.ftth.simulation import simulate


class SimulatorForm(PlainForm, FactForm):
    """This form reuses an engagement's fields and checks, but saves nothing."""

    class Meta:
        model = Engagement
        fields = ["zone", "party", "rate_percent", "received_on"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, instance=Engagement(reference=str(_("This simulation"))), **kwargs)


@admin.register(Engagement)
class EngagementAdmin(ApprovableAdmin):
    list_display = [
        "reference",
        "party",
        "zone",
        "received_on",
        "rate_percent",
        "terminated_on",
        "state",
    ]
    list_filter = ["approval", "zone", ("party", admin.RelatedOnlyFieldListFilter)]
    list_select_related = ["party", "zone"]
    search_fields = ["reference", "party__name"]
    autocomplete_fields = ["party"]
    fields = ["reference", "party", "zone", "received_on", "rate_percent", "terminated_on"]
    page_template = "ftth/engagement.html"
    reference_prefix = "E"
    is_searched = True
    takes_notes = True
    add_label = _("New engagement")
    empty_hint = _("Record each operator's engagement and increases. A manager then approves them.")

    def routes(self) -> list[URLPattern]:
        return [
            *super().routes(),
            self.route("simulator/", self.simulator_view, "simulator"),
            self.action("<int:pk>/rent/", self.rent_lines, "rent"),
        ]

    def rent_lines(self, request: HttpRequest, pk: int) -> Job:
        return request_renting(self.find(request, pk), get_signed_in_user(request))

    def page_buttons(self, request: HttpRequest, obj: Any) -> list[Button]:
        buttons = super().page_buttons(request, obj)
        if self.has_add_permission(request) and (raised := _propose_increase(obj)):
            buttons.append(Button(_("Raise"), self._build_add_url(raised), "trending_up"))
        return buttons

    def _build_add_url(self, proposed: Engagement) -> str:
        """Return the address of the form of a new engagement, filled in with these values."""
        values = {name: proposed.serializable_value(name) for name in SimulatorForm.Meta.fields}
        values["received_on"] = french.short_day(proposed.received_on)
        return f"{self.url('add')}?{urlencode(values)}"

    def page_context(self, request: HttpRequest, obj: Any) -> dict[str, Any]:
        context = super().page_context(request, obj)
        if ending := find_ending(obj):
            context |= {"ended_on": ending.day, "lines_to_rent": ending.lines.count()}
        if obj.is_approved:
            return context | build_charges_context(obj)
        conflicts = list(obj.find_conflicts([obj]))
        return context | {
            "conflicts": conflicts,
            "simulation": None if conflicts else simulate(obj, timezone.localdate()),
        }

    def simulator_view(self, request: HttpRequest) -> HttpResponse:
        if "received_on" in request.GET:
            form = SimulatorForm(request.GET)
        else:
            form = SimulatorForm(
                initial={"received_on": timezone.localdate(), **request.GET.dict()}
            )
        simulation = simulate(form.instance, timezone.localdate()) if form.is_valid() else None
        title = _("What would an engagement cost?")
        may_save = simulation and self.has_add_permission(request)
        return self.render(
            request,
            "ftth/simulator.html",
            title,
            form=form,
            simulation=simulation,
            save_url=self._build_add_url(form.instance) if may_save else "",
        )


def _propose_increase(engagement: Engagement) -> Engagement | None:
    """Return the operator's next step, one tranche higher, or None if its rate cannot rise."""
    zone, party = engagement.zone, engagement.party
    day = max(timezone.localdate(), engagement.received_on)
    steps = Engagement.build_steps(Engagement.load_in_force(zone.pk))
    rate = rate_on(steps, party.reference, day) + zone.offer.tranche_percent
    if rate > 100 or not any(step.id == engagement.pk and step.is_in_force(day) for step in steps):
        return None
    return Engagement(zone=zone, party=party, rate_percent=rate, received_on=day)


def _build_operator_panel(party: Party) -> dict[str, Any]:
    """Return an operator's rate and its counts of lines in each zone, for the party's page."""
    today = timezone.localdate()
    lines = Line.objects.in_service(today).filter(party=party).order_by()
    by_offer = lines.values_list("site__pm__zone", Line.value_on(today, "offer"))
    counts = {(zone_id, offer): count for zone_id, offer, count in by_offer.annotate(Count("pk"))}
    zone_ids = {zone_id for zone_id, _offer in counts} | set(
        party.engagement_set.values_list("zone", flat=True)
    )
    return {
        "party": party,
        "zones": [
            (
                zone,
                rate_on(
                    Engagement.build_steps(Engagement.load_in_force(zone.pk)),
                    party.reference,
                    today,
                ),
                *(counts.get((zone.pk, offer), 0) for offer in Line.Offer),
            )
            for zone in Zone.objects.filter(pk__in=zone_ids)
        ],
    }


PARTY_PANELS.append(("ftth/operator.html", _build_operator_panel))
PARTY_PANELS.append(
    related_panel(
        Related(Engagement, "party", ["zone", "received_on", "rate_percent", "approval"]),
        Related(Link, "party", ["pm", "fibres", "ordered_on"]),
        Related(Service, "party", ["item", "starts_on"]),
    )
)

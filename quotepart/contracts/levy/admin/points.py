"""This module holds the pages of supply points and of their yearly letters."""

from datetime import date
from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern, reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from quotepart.billing.admin.panels import PARTY_PANELS, read_ledger_state, scope_ledger, scopes_of
from quotepart.contracts.levy import letters
from quotepart.contracts.levy.admin.chart import build_chart
from quotepart.contracts.levy.charges import LEVY, LOW_VOLTAGE_PEAKS, point_key
from quotepart.contracts.levy.models import Announcement, Peak, Point, PointChange, Supply
from quotepart.contracts.levy.record import PointFacts, find_latest_year
from quotepart.contracts.levy.rules import announcements, low, scale
from quotepart.contracts.levy.tasks import request_yearly_letters
from quotepart.core.admin.dated_changes import ChangeableAdmin, DatedChangeAdmin
from quotepart.core.admin.facts import additions
from quotepart.core.admin.pages import Button
from quotepart.core.admin.related import Related, related_panel
from quotepart.core.admin.requests import get_signed_in_user
from quotepart.core.admin.responses import pdf_response
from quotepart.core.roles import Role
from quotepart.core.text import number


@admin.register(Point)
class PointAdmin(ChangeableAdmin):
    list_display = ["reference", "voltage", "power", "address", "supplier", "starts_on"]
    list_filter = ["voltage"]
    search_fields = ["reference", "address"]
    autocomplete_fields = ["customer"]
    fieldsets = [
        (None, {"fields": ["reference", "address", "voltage", "starts_on", "ends_on", "customer"]}),
        (
            _("Power"),
            {
                "fields": [
                    "power_kva",
                    "connection_kva",
                    "protection",
                    "rating_a",
                    "wiring",
                    "traction",
                ]
            },
        ),
    ]
    related = [
        Related(Supply, "point", ["party", "ends_on"]),
        Related(Announcement, "point", ["power_kva", "effective_on"]),
    ]
    is_searched = True
    takes_notes = True
    page_template = "levy/point.html"
    add_label = _("New supply point")
    empty_hint = _("Import the supply points, then the supplier that holds each.")

    @admin.display(description=_("connection power (kVA)"))
    def power(self, point: Point) -> str:
        return number(point.first_power_kva)

    @admin.display(description=_("supplier"))
    def supplier(self, point: Point) -> str:
        supply = PointFacts(point).supply_on(timezone.localdate())
        return str(supply.party) if supply else ""

    def get_queryset(self, request: HttpRequest) -> QuerySet[Point]:
        return super().get_queryset(request).prefetch_related("supplies__party")

    def routes(self) -> list[URLPattern]:
        return [
            *super().routes(),
            self.route("<int:pk>/letter/", self.letter_view, "letter"),
            self.route("letters/", self.letters_view, "letters"),
            self.route("letters/print/", self.print_view, "print", Role.CLERK, ["POST"]),
        ]

    def page_buttons(self, request: HttpRequest, obj: Any) -> list[Button]:
        buttons = [
            *super().page_buttons(request, obj),
            *additions(request, obj, Supply, Announcement, Peak),
        ]
        supply = obj.supplies.last()
        if supply and not supply.ends_on and self.has_change_permission(request, obj):
            url = reverse("admin:levy_supply_change", args=[supply.pk])
            buttons.append(Button(_("Record a vacancy"), url, "event_busy"))
        if letters.find_points_to_write_to(timezone.localdate()).filter(pk=obj.pk).exists():
            buttons.append(Button(_("Yearly letter"), self.url("letter", obj.pk), "picture_as_pdf"))
        return buttons

    def page_context(self, request: HttpRequest, obj: Any) -> dict[str, Any]:
        record, today = PointFacts(obj), timezone.localdate()
        year, month = find_latest_year(today), max(today.replace(day=1), obj.starts_on)
        context = super().page_context(request, obj) | {
            "year": year,
            "power": record.power_on(month),
            "supply": record.supply_on(month),
            "last_supply": record.last_supply_by(month),
            "is_exempt": record.is_exempt(month),
            "is_ended": not record.is_live(month),
        }
        if not obj.is_high:
            band = scale.band_of(context["power"])
            return context | {
                **read_ledger_state(
                    scopes_of(LEVY, [LOW_VOLTAGE_PEAKS]), link=obj.get_absolute_url()
                ),
                "chart": build_chart(record, today) if record.peaks else None,
                "band": band,
                "price": scale.indexed(band.euros, year.coefficient),
                "fuse_factor": obj.rating_a and low.fuse_factor(obj.protection, obj.rating_a),
            }
        return context | {
            **scope_ledger(LEVY, point_key(obj.pk)),
            **_build_deadline_context(today),
            "chart": build_chart(record, today),
            "highest": letters.find_highest_peak(record, today),
            "advice": record.advise(today, year),
        }

    def letter_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        record, today = PointFacts(self.find(request, pk)), timezone.localdate()
        party = letters.find_addressee(record, today)
        if party is None:
            message = _("{point} has neither a customer nor a supplier to write to.")
            self.message_user(request, message.format(point=record.point), "warning")
        if party is None or not record.point.is_high:
            return redirect(record.point)
        return pdf_response(letters.render_yearly_letter(record, party, today), "annonce.pdf")

    def letters_view(self, request: HttpRequest) -> HttpResponse:
        today = timezone.localdate()
        points = letters.find_points_to_write_to(today)
        return self.render(
            request,
            "levy/letters.html",
            _("Yearly letters"),
            count=points.count(),
            without_customer=letters.count_without_customer(points, today),
            **_build_deadline_context(today),
        )

    def print_view(self, request: HttpRequest) -> HttpResponse:
        return redirect(request_yearly_letters(get_signed_in_user(request)))


def _build_deadline_context(today: date) -> dict[str, Any]:
    """Return the next deadline for an annual announcement, and the day it would take effect."""
    return {
        "deadline": announcements.next_deadline(today),
        "effect": announcements.annual_effect(today),
    }


admin.site.register(PointChange, DatedChangeAdmin)
PARTY_PANELS.append(
    related_panel(
        Related(Point, "customer", ["address", "power_kva", "customer"]),
        Related(PointChange, "customer", ["customer"]),
        Related(Supply, "party", ["starts_on", "ends_on"]),
    )
)

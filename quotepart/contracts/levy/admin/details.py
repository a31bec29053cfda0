"""This module holds the pages of a supply point's suppliers, announcements and monthly peaks."""

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils.formats import date_format
from django.utils.translation import gettext_lazy as _

from quotepart.contracts.levy.models import Announcement, Peak, Supply
from quotepart.contracts.levy.record import PointFacts
from quotepart.contracts.levy.rules.announcements import in_force
from quotepart.core.admin.facts import DetailAdmin
from quotepart.core.admin.filters import PeriodFilter
from quotepart.core.display import badge
from quotepart.core.text import number


@admin.register(Supply)
class SupplyAdmin(DetailAdmin):
    parent = "point"
    list_display = ["point", "party", "starts_on", "ends_on"]
    list_select_related = autocomplete_fields = ["point", "party"]
    fields = ["point", "party", "starts_on", "ends_on"]
    add_label = _("Change of supplier")
    empty_hint = _("Record each point's supplier, and a new row at each switch.")


@admin.register(Announcement)
class AnnouncementAdmin(DetailAdmin):
    parent = "point"
    list_display = ["point", "received_on", "reason", "power_kva", "holds_from"]
    list_filter = ["reason", ("received_on", PeriodFilter)]
    fields = ["point", "reason", "received_on", "power_kva", "effective_on"]
    add_label = _("New announcement")
    empty_hint = _("Without an announcement, a point keeps its connection power.")

    def get_queryset(self, request: HttpRequest) -> QuerySet[Announcement]:
        return super().get_queryset(request).prefetch_related("point__announcements")

    @admin.display(description=_("Holds from"))
    def holds_from(self, obj: Announcement) -> str:
        announced = obj.announced
        if in_force(PointFacts(obj.point).announced, announced.holds_from) != announced:
            return badge(_("Void"), "plain")
        return date_format(announced.holds_from, "SHORT_DATE_FORMAT")


@admin.register(Peak)
class PeakAdmin(DetailAdmin):
    parent = "point"
    list_display = ["point", "month", "peak_kw", "cos_phi", "kva"]
    list_filter = [("month", PeriodFilter)]
    fields = ["point", "month", "peak_kva", "peak_kw", "cos_phi"]
    add_label = _("New peak")
    empty_hint = _("Import the high-voltage points' peaks each month.")

    @admin.display(description=_("apparent peak (kVA)"))
    def kva(self, obj: Peak) -> str:
        return number(obj.kva)

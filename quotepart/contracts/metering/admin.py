"""This module holds the pages of delivery points and of values set by hand."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from django.contrib import admin
from django.db.models import OuterRef, QuerySet, Subquery
from django.http import HttpRequest, HttpResponseBase
from django.urls import URLPattern, reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from quotepart.contracts.metering.chart import View, build_curve_chart
from quotepart.contracts.metering.curves import find_recorded_span, load_curve
from quotepart.contracts.metering.exports import CURVE
from quotepart.contracts.metering.models import Correction, CurveMonth, Point
from quotepart.contracts.metering.origins import ORIGIN_LABELS
from quotepart.contracts.metering.rules.clock import Integers, instant_of, slot_of
from quotepart.contracts.metering.rules.curve import Curve, Origin, kilowatt_hours
from quotepart.core.admin.facts import FactAdmin
from quotepart.core.admin.pages import Button
from quotepart.core.admin.related import Related
from quotepart.core.admin.requests import get_signed_in_user
from quotepart.core.admin.responses import xlsx_response
from quotepart.core.money import round_half_up
from quotepart.core.periods import add_months

_STRETCHES_SHOWN = 30
_IMPORTS_SHOWN = 12


def choose_view(request: HttpRequest, point: Point) -> View:
    """Return the period that the request asks for, or by default the last recorded month."""
    span = find_recorded_span(point)
    default: date = add_months(span[1], -1) if span else timezone.localdate()
    return View.asked(request.GET, default)


def build_curve_panel(
    view: View, curve: Curve, parts: Sequence[tuple[Point, Curve]], limits_w: Integers | None = None
) -> dict[str, Any]:
    """Return the context of `metering/curve.html`.

    `parts` are the points' own curves, which add up to `curve`.
    """
    this_month = slot_of(timezone.localdate().replace(day=1))
    stretches = [
        (
            point,
            instant_of(slots.start),
            instant_of(slots.stop),
            ORIGIN_LABELS[origin],
            origin == Origin.MISSING,
        )
        for point, part in parts
        for slots, origin in part.stretches()
        # The end of this month is not missing: its file has not come yet.
        if origin != Origin.MISSING or slots.stop < part.slots.stop or slots.start < this_month
    ]
    return {
        "view": view,
        "is_grouped": len(parts) > 1,
        "chart": build_curve_chart(view, curve, limits_w),
        "energy_kwh": round_half_up(kilowatt_hours(curve.watts), 0),
        "stretches": stretches[:_STRETCHES_SHOWN],
        "more_stretches": len(stretches[_STRETCHES_SHOWN:]),
    }


def build_import_button(point: str = "") -> Button:
    query = {"kind": "curve"} | ({"point": point} if point else {})
    return Button(
        _("Import curves"), reverse("admin:core_upload_new", query=query), "upload", primary=True
    )


@admin.register(Point)
class PointAdmin(FactAdmin):
    list_display = ["reference", "first_month", "last_month"]
    ordering = ["reference"]
    search_fields = ["reference"]
    fields = ["reference"]
    related = [Related(Correction, "point", ["starts_at", "ends_at", "kw"])]
    # Contracts and files name a point by its reference, which must therefore not change.
    is_read_only = True
    is_searched = True
    page_template = "metering/point.html"
    empty_hint = _("A point appears here with its contract or its first curve.")

    def get_queryset(self, request: HttpRequest) -> QuerySet[Point]:
        months = CurveMonth.objects.filter(point=OuterRef("pk")).values("month")
        return (
            super()
            .get_queryset(request)
            .annotate(
                first=Subquery(months.order_by("month")[:1]),
                last=Subquery(months.order_by("-month")[:1]),
            )
        )

    @admin.display(description=_("First month"), ordering="first")
    def first_month(self, point: Any) -> str:
        return f"{point.first:%m/%Y}" if point.first else ""

    @admin.display(description=_("Latest month"), ordering="last")
    def last_month(self, point: Any) -> str:
        return f"{point.last:%m/%Y}" if point.last else ""

    def routes(self) -> list[URLPattern]:
        return [*super().routes(), self.route("<int:pk>/export/", self.curve_view, "curve")]

    def list_buttons(self, request: HttpRequest) -> list[Button]:
        return [
            *super().list_buttons(request),
            *[build_import_button()] * get_signed_in_user(request).is_clerk,
        ]

    def page_buttons(self, request: HttpRequest, obj: Any) -> list[Button]:
        buttons = [Button(_("Export to Excel"), self.url("curve", obj.pk), "download")]
        if get_signed_in_user(request).is_clerk:
            url = reverse("admin:metering_correction_add", query={"point": obj.pk})
            buttons += [
                Button(_("New manual value"), url, "edit"),
                build_import_button(obj.reference),
            ]
        return buttons

    def page_context(self, request: HttpRequest, obj: Any) -> dict[str, Any]:
        view = choose_view(request, obj)
        curve = load_curve(obj.reference, view.first, view.stop)
        imports = (
            CurveMonth.history.filter(point=obj)
            .select_related("history_user")
            .order_by("-history_id")
        )
        return {
            **super().page_context(request, obj),
            **build_curve_panel(view, curve, [(obj, curve)]),
            "imports": [
                (record, round_half_up(kilowatt_hours(CurveMonth.unpack(record.packed)), 0))
                for record in imports[:_IMPORTS_SHOWN]
            ],
        }

    def curve_view(self, request: HttpRequest, pk: int) -> HttpResponseBase:
        point = Point.objects.filter(pk=self.find(request, pk).pk)
        return xlsx_response(CURVE.name, CURVE.columns, CURVE.rows(point))


@admin.register(Correction)
class CorrectionAdmin(FactAdmin):
    list_display = ["point", "starts_at", "ends_at", "kw", "reason"]
    list_select_related = ["point"]
    autocomplete_fields = ["point"]
    fields = ["point", "starts_at", "ends_at", "kw", "reason"]
    add_label = _("New manual value")
    empty_hint = _("A manual value replaces a stretch of a curve, whatever is imported later.")

    def page_after_save(self, obj: Correction) -> str:
        return f"{obj.point.get_absolute_url()}?span=day&at={timezone.localdate(obj.starts_at)}"

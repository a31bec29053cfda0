"""This module holds the pages of prices, and shows them as grids."""

from datetime import date
from typing import Any

from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.urls import URLPattern, reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from quotepart.core.admin.facts import FactAdmin
from quotepart.core.admin.filters import PeriodFilter
from quotepart.core.admin.pages import Button
from quotepart.ftth import catalogue
from quotepart.ftth.models import Price
from quotepart.ftth.models.prices import REFERENCE_DAY


@admin.register(Price)
class PriceAdmin(FactAdmin):
    list_display = ["item", "valid_from", "amount"]
    list_filter = [("valid_from", PeriodFilter)]
    search_fields = ["item"]
    fields = ["item", "valid_from", "amount"]
    add_label = _("New price")
    empty_hint = _("Import your offer's prices, or enter them one by one.")

    def routes(self) -> list[URLPattern]:
        return [*super().routes(), self.route("grids/", self.grids_view, "grids")]

    def page_after_save(self, obj: Price) -> str:
        return f"{self.url('grids')}?day={obj.valid_from}"

    def grids_view(self, request: HttpRequest) -> HttpResponse:
        prices = list(Price.objects.order_by("valid_from"))
        days = {str(price.valid_from): price.valid_from for price in prices}
        in_force = max(
            (day for day in days.values() if day <= timezone.localdate()), default=date.min
        )
        day = days.get(request.GET.get("day", ""), in_force)
        prices_by_item = {price.item: price for price in prices if price.valid_from <= day}
        buttons = [
            Button(_("Indices"), reverse("admin:ftth_indexvalue_changelist"), "show_chart"),
            Button(_("Yearly indexation"), reverse("admin:ftth_indexation_next"), "trending_up"),
            *self.list_buttons(request),
        ]
        return self.render(
            request,
            "ftth/grids.html",
            _("Price grids"),
            buttons=buttons,
            days=days.values(),
            day=day,
            reference_day=REFERENCE_DAY,
            grids=[(grid, _build_rows(grid, prices_by_item)) for grid in catalogue.GRIDS],
        )


def _build_rows(
    grid: catalogue.Grid, prices_by_item: dict[str, Price]
) -> list[tuple[Any, list[Price | None]]]:
    """Return each row of a grid as its label and the price of each column."""
    endings = [f".{column}" for column in grid.columns] if grid.columns else [""]
    return [
        (label, [prices_by_item.get(row + end) for end in endings])
        for row, label in grid.rows.items()
    ]

"""This module holds the pages of prices, and shows them as grids."""

from dataclasses import replace
from datetime import date
from typing import Any

from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.urls import URLPattern, reverse
from django.utils import timezone
from django.utils.http import urlencode
from django.utils.translation import gettext_lazy as _

from quotepart.core.admin.facts import FactAdmin
from quotepart.core.admin.filters import PeriodFilter
from quotepart.core.admin.pages import Button
from quotepart.ftth import catalogue
from quotepart.ftth.admin.offers import find_asked_offer
from quotepart.ftth.models import Offer, Price
from quotepart.ftth.models.prices import REFERENCE_DAY


@admin.register(Price)
class PriceAdmin(FactAdmin):
    list_display = ["item", "valid_from", "amount", "offer"]
    list_select_related = ["offer"]
    list_filter = ["offer", ("valid_from", PeriodFilter)]
    search_fields = ["item"]
    fields = ["offer", "item", "valid_from", "amount"]
    add_label = _("New price")
    empty_hint = _("Import your offer's prices, or enter them one by one.")

    def routes(self) -> list[URLPattern]:
        return [*super().routes(), self.route("grids/", self.grids_view, "grids")]

    def list_buttons(self, request: HttpRequest) -> list[Button]:
        """Make a new price belong to the offer whose grids are shown."""
        add, offer = self.url("add"), urlencode({"offer": request.GET.get("offer", "")})
        return [
            replace(button, url=f"{add}?{offer}") if button.url == add else button
            for button in super().list_buttons(request)
        ]

    def page_after_save(self, obj: Price) -> str:
        return f"{self.url('grids')}?offer={obj.offer_id}&day={obj.valid_from}"

    def formfield_for_choice_field(self, db_field: Any, request: HttpRequest, **kwargs: Any) -> Any:
        """Offer line prices only at the rates that some offer has, or that have a price already."""
        field = super().formfield_for_choice_field(db_field, request, **kwargs)
        rates = {rate for offer in Offer.objects.all() for rate in offer.line_rates}
        known = {"", *catalogue.list_items(rates), *Price.objects.values_list("item", flat=True)}
        field.choices = [choice for choice in field.choices if choice[0] in known]
        return field

    def grids_view(self, request: HttpRequest) -> HttpResponse:
        offer = find_asked_offer(request)
        prices = list(offer.prices.order_by("valid_from"))
        days = {str(price.valid_from): price.valid_from for price in prices}
        in_force = max(
            (day for day in days.values() if day <= timezone.localdate()), default=date.min
        )
        day = days.get(request.GET.get("day", ""), in_force)
        prices_by_item = {price.item: price for price in prices if price.valid_from <= day}
        indexation = reverse("admin:ftth_indexation_next", query={"offer": offer.pk})
        buttons = [
            Button(_("Indices"), reverse("admin:ftth_indexvalue_changelist"), "show_chart"),
            Button(_("Yearly indexation"), indexation, "trending_up"),
            *self.list_buttons(request),
        ]
        return self.render(
            request,
            "ftth/grids.html",
            _("Price grids"),
            buttons=buttons,
            offer=offer,
            offers=Offer.objects.all(),
            days=days.values(),
            day=day,
            reference_day=REFERENCE_DAY,
            grids=[
                (grid, _build_rows(grid, prices_by_item))
                for grid in catalogue.build_grids(offer.line_rates)
            ],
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

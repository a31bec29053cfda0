"""This module holds the pages of extensions and of the domestic power."""

from datetime import date
from typing import Any

from django.contrib import admin
from django.db.models import Count, QuerySet
from django.http import HttpRequest
from django.urls import reverse
from django.utils import timezone
from django.utils.formats import date_format
from django.utils.translation import gettext_lazy as _

from quotepart.billing.admin.panels import build_charge_table, read_ledger_state, scopes_of
from quotepart.billing.models import Charge
from quotepart.core.admin.facts import FactAdmin, additions
from quotepart.core.admin.filters import PeriodFilter
from quotepart.core.admin.pages import Button
from quotepart.core.display import badge
from quotepart.extensions.charges import EXTENSIONS
from quotepart.extensions.drawing import draw
from quotepart.extensions.models import Connection, DomesticPower, Extension
from quotepart.extensions.rules.balances import compute_balances
from quotepart.extensions.rules.payments import expires_on, unpaid_extensions
from quotepart.extensions.trees import Trees


@admin.register(Extension)
class ExtensionAdmin(FactAdmin):
    list_display = [
        "reference",
        "parent",
        "length_m",
        "cost",
        "completed_on",
        "expiry",
        "connection_count",
    ]
    list_filter = [("completed_on", PeriodFilter)]
    list_select_related = ["parent"]
    search_fields = ["reference"]
    ordering = ["reference"]
    autocomplete_fields = ["parent"]
    fieldsets = [
        (None, {"fields": ["reference", "completed_on", "length_m"]}),
        (_("Cost"), {"fields": ["cost", "excluded_cost", "currency"]}),
        (_("Where it starts"), {"fields": ["parent", "parent_offset_m"]}),
    ]
    page_template = "extensions/extension.html"
    is_searched = True
    totalled = "cost"
    add_label = _("New extension")
    empty_hint = _("Record an extension, then the connection of the customer who paid for it.")

    def get_queryset(self, request: HttpRequest) -> QuerySet[Extension]:
        return super().get_queryset(request).annotate(connection_count=Count("connections"))

    @admin.display(description=_("connections"), ordering="connection_count")
    def connection_count(self, extension: Any) -> int:
        return extension.connection_count

    @admin.display(description=_("Right expires on"), ordering="completed_on")
    def expiry(self, extension: Extension) -> str:
        day = expires_on(extension.completed_on)
        if day <= timezone.localdate():
            return badge(_("Expired"), "plain")
        return date_format(day, "SHORT_DATE_FORMAT")

    def get_changeform_initial_data(self, request: HttpRequest) -> dict[str, Any]:
        currency = Extension.objects.order_by("pk").values_list("currency", flat=True).last()
        return {"currency": currency or "EUR", **super().get_changeform_initial_data(request)}

    def page_buttons(self, request: HttpRequest, obj: Any) -> list[Button]:
        quote = reverse("admin:extensions_connection_quote", query={"extension": obj.pk})
        return [
            *super().page_buttons(request, obj),
            Button(_("Quote"), quote, "calculate"),
            *additions(request, obj, Connection),
        ]

    def page_context(self, request: HttpRequest, obj: Any) -> dict[str, Any]:
        trees = Trees.load_for([obj])
        scopes = scopes_of(EXTENSIONS, (each.pk for each in trees.extensions.values()))
        scope_ids = ",".join(str(pk) for pk in scopes.values_list("pk", flat=True))
        today = timezone.localdate()
        return {
            **super().page_context(request, obj),
            **read_ledger_state(scopes),
            **build_charge_table(Charge.objects.filter(scope__in=scopes), scope__in=scope_ids),
            **({} if any(trees.find_conflicts()) else _build_tree_context(trees, today)),
            "today": today,
            "expires_on": expires_on(obj.completed_on),
        }


def _build_tree_context(trees: Trees, today: date) -> dict[str, Any]:
    """Return the drawing of a tree, and what each of its customers has paid and received."""
    network = trees.network
    drawing = draw(network)
    costs = compute_balances(network, today)
    return {
        "drawing": drawing,
        "lanes": [
            (
                lane,
                trees.extensions[lane.extension.reference],
                expires_on(lane.extension.completed_on),
                [(pin, trees.connections[pin.connection.reference]) for pin in lane.pins],
            )
            for lane in drawing.lanes
        ],
        "users": [
            (
                trees.connections[each.reference],
                each.extension,
                costs[each.reference],
                unpaid_extensions(network, each),
            )
            for each in network.connections
        ],
    }


@admin.register(DomesticPower)
class DomesticPowerAdmin(FactAdmin):
    list_display = ["valid_from", "power_kva"]
    fields = ["valid_from", "power_kva"]
    add_label = _("New value")
    empty_hint = _(
        "Every domestic customer counts for 6 kVA, until a manager enters another power."
    )

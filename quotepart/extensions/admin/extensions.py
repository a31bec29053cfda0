"""This module holds the pages of extensions and of the domestic power."""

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
from quotepart.core.admin.requests import get_signed_in_user
from quotepart.core.display import badge
from quotepart.core.french import short_day
from quotepart.core.text import is_id
from quotepart.extensions.admin.new_extension_form import build_form, list_funder_fields
from quotepart.extensions.admin.tree_page import build_tree_context
from quotepart.extensions.charges import EXTENSIONS
from quotepart.extensions.models import Connection, DomesticPower, Extension
from quotepart.extensions.rules.payments import expires_on
from quotepart.extensions.trees import Trees

_WORKS: Any = (None, {"fields": ["reference", "completed_on", "length_m"]})
_COST: Any = (_("Cost"), {"fields": ["cost", "excluded_cost", "currency"]})
_START: Any = (_("Where it starts"), {"fields": ["parent", "parent_offset_m"]})
_STRETCH: Any = (_("Reinforced stretch"), {"fields": ["reinforces", "reinforces_from_m"]})


@admin.register(Extension)
class ExtensionAdmin(FactAdmin):
    list_display = [
        "reference",
        "stands_on",
        "length_m",
        "cost",
        "completed_on",
        "expiry",
        "connection_count",
    ]
    list_filter = [("completed_on", PeriodFilter)]
    list_select_related = ["parent", "reinforces"]
    search_fields = ["reference"]
    ordering = ["reference"]
    autocomplete_fields = ["parent", "reinforces"]
    fieldsets = [_WORKS, _COST, _START, _STRETCH]
    reference_prefix = "EXT"
    page_template = "extensions/extension.html"
    is_searched = True
    takes_notes = True
    totalled = "cost"
    add_label = _("New extension")
    empty_hint = _("Record an extension with the customer who paid for it.")

    def get_queryset(self, request: HttpRequest) -> QuerySet[Extension]:
        return super().get_queryset(request).annotate(connection_count=Count("connections"))

    @admin.display(description=_("parent extension"), ordering="parent")
    def stands_on(self, extension: Extension) -> str:
        if extension.reinforces:
            return _("Reinforces {extension}").format(extension=extension.reinforces)
        return str(extension.parent or "-")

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
        latest = Extension.objects.order_by("pk").last()
        like = _find_named(request, "reinforces") or _find_named(request, "parent") or latest
        proposed = {"currency": like.currency} if like else {}
        return proposed | super().get_changeform_initial_data(request)

    def get_fieldsets(self, request: HttpRequest, obj: Any = None) -> Any:
        if obj:
            return super().get_fieldsets(request, obj)
        reinforced = _find_named(request, "reinforces")
        funder = {
            "fields": list_funder_fields(reinforced),
            "description": _(
                "Its connection is recorded at the far end of the works. "
                "If several customers paid together, add the others from the next page."
            ),
        }
        if reinforced:
            return [_WORKS, _STRETCH, _COST, (_("Funder"), funder)]
        stretch = (_("If it reinforces another extension"), _STRETCH[1] | {"classes": ["collapse"]})
        return [_WORKS, _START, stretch, _COST, (_("Funder"), funder)]

    def get_form(self, request: HttpRequest, obj: Any = None, *args: Any, **kwargs: Any) -> Any:
        if obj is None:
            kwargs["form"] = build_form(request, _find_named(request, "reinforces"))
        return super().get_form(request, obj, *args, **kwargs)

    def add_view(self, request: HttpRequest, form_url: str = "", extra_context: Any = None) -> Any:
        title = {"title": _("New reinforcement")} if _find_named(request, "reinforces") else {}
        return super().add_view(request, form_url, title | (extra_context or {}))

    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        super().save_model(request, obj, form, change)
        if not change:
            form.save_funder(get_signed_in_user(request))

    def page_title(self, obj: Any) -> str:
        if obj.reinforces_id:
            return _("Reinforcement {reference}").format(reference=obj.reference)
        return super().page_title(obj)

    def page_buttons(self, request: HttpRequest, obj: Any) -> list[Button]:
        quote = reverse("admin:extensions_connection_quote", query={"extension": obj.pk})
        buttons = [*super().page_buttons(request, obj), Button(_("Quote"), quote, "calculate")]
        if not self.has_add_permission(request):
            return buttons
        as_funder = {
            "extension": obj.pk,
            "funds_extension": 1,
            "connected_on": short_day(obj.completed_on),
        }
        funder = reverse("admin:extensions_connection_add", query=as_funder)
        buttons += [*additions(request, obj, Connection), Button(_("Add a funder"), funder, "add")]
        if not obj.reinforces_id:
            buttons += [
                Button(_("New branch"), f"{self.url('add')}?parent={obj.pk}", "add"),
                Button(_("New reinforcement"), f"{self.url('add')}?reinforces={obj.pk}", "add"),
            ]
        return buttons

    def page_context(self, request: HttpRequest, obj: Any) -> dict[str, Any]:
        trees = Trees.load_for([obj])
        scopes = scopes_of(EXTENSIONS, (each.pk for each in trees.extensions.values()))
        scope_ids = ",".join(str(pk) for pk in scopes.values_list("pk", flat=True))
        today = timezone.localdate()
        return {
            **super().page_context(request, obj),
            **read_ledger_state(scopes),
            **build_charge_table(Charge.objects.filter(scope__in=scopes), scope__in=scope_ids),
            **({} if any(trees.find_conflicts()) else build_tree_context(trees, scopes, today)),
            "today": today,
            "expires_on": expires_on(obj.completed_on),
        }


def _find_named(request: HttpRequest, field: str) -> Extension | None:
    """Return the extension that the address of the form names for that field, if any."""
    pk = request.GET.get(field, "")
    return Extension.objects.filter(pk=pk).first() if is_id(pk) else None


@admin.register(DomesticPower)
class DomesticPowerAdmin(FactAdmin):
    list_display = ["valid_from", "power_kva"]
    fields = ["valid_from", "power_kva"]
    add_label = _("New value")
    empty_hint = _(
        "Every domestic customer counts for 6 kVA, until a manager enters another power."
    )

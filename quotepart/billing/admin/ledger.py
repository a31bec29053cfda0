from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext_lazy as _

from quotepart.billing.activities import ACTIVITIES
from quotepart.billing.exports import CHARGES
from quotepart.billing.models import Charge, Notice
from quotepart.core.admin.columns import badge, money_column, value_column
from quotepart.core.admin.lists import PeriodFilter
from quotepart.core.admin.pages import PagesAdmin
from quotepart.core.models import Fact
from quotepart.core.templatetags.quotepart import link
from quotepart.core.text import Text


class IssuedFilter(admin.SimpleListFilter):
    title = _("status")
    parameter_name = "status"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, Text]]:
        return [
            ("pending", _("To issue")),
            ("waiting", _("On hold")),
            ("issued", _("On a document")),
        ]

    def queryset(self, request: HttpRequest, queryset: QuerySet) -> QuerySet:
        if self.value() is None:
            return queryset
        return queryset.filter(
            line__isnull=self.value() != "issued", is_waiting=self.value() == "waiting"
        )


@admin.register(Charge)
class ChargeAdmin(PagesAdmin):
    list_display = [
        value_column(Charge, "due_on"),
        "party",
        "label",
        "subject",
        money_column("amount", _("amount")),
        "document",
    ]
    list_display_links = ["label"]
    list_filter = [IssuedFilter, "kind", ("due_on", PeriodFilter)]
    list_select_related = ["party", "line__document"]
    search_fields = ["party__name", "party__reference", "subject", "line__document__number"]
    ordering = ["-due_on", "-pk"]
    page_template = "billing/charge.html"
    export = CHARGES
    totalled = "amount"
    empty_hint = _("Charges are worked out from the facts that you record. There is none yet.")

    def lookup_allowed(self, lookup: str, value: str, request: HttpRequest | None = None) -> bool:
        return lookup in ("scope__activity", "scope__key", "line") or super().lookup_allowed(
            lookup, value, request
        )

    def page_context(self, request: HttpRequest, obj: Charge) -> dict[str, Any]:
        scope = obj.scope
        found = ACTIVITIES[scope.activity].sources(scope.key, obj) if scope else ()
        return {
            "sources": [
                (each, each._meta.verbose_name, each.history.order_by("history_id").last())
                if isinstance(each, Fact)
                else (each, "", None)
                for each in found
                if each
            ]
        }

    @admin.display(description=_("document"))
    def document(self, charge: Charge) -> str:
        if charge.line:
            return link(charge.line.document)
        return badge(_("On hold"), "plain") if charge.is_waiting else badge(_("To issue"), "warn")


@admin.register(Notice)
class NoticeAdmin(PagesAdmin):
    list_display = ["severity", "text"]
    list_display_links = ["text"]
    list_filter = ["level"]
    empty_hint = _("Nothing is held back, and there is no warning.")

    @admin.display(description=_("level"), ordering="level")
    def severity(self, notice: Notice) -> str:
        is_problem = notice.level == Notice.Level.PROBLEM
        return badge(notice.get_level_display(), "bad" if is_problem else "warn")

    @admin.display(description=_("What to do"))
    def text(self, notice: Notice) -> str:
        return str(notice)

    def page_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        return redirect(self.find(request, pk))

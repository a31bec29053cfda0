"""This module holds the pages of charges, and of problems and warnings."""

from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext_lazy as _

from quotepart.billing.activities import ACTIVITIES
from quotepart.billing.admin.filters import ActivityFilter, DraftFilter, IssuedFilter, KindFilter
from quotepart.billing.models import Charge, Notice
from quotepart.core.admin.filters import PeriodFilter
from quotepart.core.admin.pages import PagesAdmin
from quotepart.core.display import badge
from quotepart.core.models import Fact
from quotepart.core.templatetags.quotepart import link


@admin.register(Charge)
class ChargeAdmin(PagesAdmin):
    list_display = ["due_on", "party", "label", "subject", "amount", "document"]
    list_display_links = ["label"]
    list_filter = [DraftFilter, IssuedFilter, ActivityFilter, KindFilter, ("due_on", PeriodFilter)]
    list_select_related = ["party", "line__document", "corrects__line__document"]
    search_fields = ["party__name", "party__reference", "subject", "line__document__number"]
    ordering = ["-due_on", "-pk"]
    page_template = "billing/charge.html"
    also_exported = ["kind", "quantity", "unit_price", "explained"]
    totalled = "amount"
    empty_hint = _("Charges are worked out from the facts that you record. There is none yet.")

    def lookup_allowed(self, lookup: str, value: str, request: Any = None) -> bool:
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

    @admin.display(description=_("Explanation"))
    def explained(self, charge: Charge) -> str:
        return charge.full_explanation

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

    def get_queryset(self, request: HttpRequest) -> QuerySet[Notice]:
        return Notice.objects.current()

    @admin.display(description=_("level"), ordering="level")
    def severity(self, notice: Notice) -> str:
        is_problem = notice.level == Notice.Level.PROBLEM
        return badge(notice.get_level_display(), "bad" if is_problem else "warn")

    @admin.display(description=_("Message"))
    def text(self, notice: Notice) -> str:
        return str(notice)

    def page_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        return redirect(self.find(request, pk))

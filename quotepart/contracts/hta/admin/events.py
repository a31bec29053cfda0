"""This module holds the pages of outages, reactive readings, backup supplies and options."""

from dataclasses import replace
from typing import Any
from urllib.parse import urlencode

from django.contrib import admin
from django.db.models import Q
from django.http import HttpRequest
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from quotepart.billing.admin.panels import part_ledger
from quotepart.contracts.hta.admin.currency_labels import SumsAdmin
from quotepart.contracts.hta.admin.letters import LetterPages
from quotepart.contracts.hta.charges import HTA
from quotepart.contracts.hta.models import Claim, Outage, ReactiveReading, Supplement
from quotepart.core import french
from quotepart.core.admin.facts import DetailAdmin, additions
from quotepart.core.admin.filters import PeriodFilter
from quotepart.core.admin.pages import Button


@admin.register(Outage)
class OutageAdmin(LetterPages, DetailAdmin):
    list_display = ["reference", "contract", "started_at", "ended_at", "cause"]
    list_filter = ["cause", ("started_at", PeriodFilter)]
    search_fields = ["reference", "contract__reference"]
    fields = [
        "reference",
        "contract",
        "started_at",
        "ended_at",
        "cause",
        "announced_on",
        "announced_until",
    ]
    conditional_fields = dict.fromkeys(("announced_on", "announced_until"), "cause == 'works'")
    page_template = "hta/outage.html"
    reference_prefix = "COUPURE"
    is_searched = True
    add_label = _("New outage")
    empty_hint = _("A recorded outage sets the curve's gap to zero, and may give a rebate.")

    def page_after_save(self, obj: Any) -> str:
        """Go to the outage's own page if its letter is still to be written."""
        is_unannounced = obj.cause == Outage.Cause.WORKS and not obj.announced_on
        return obj.get_absolute_url() if is_unannounced else super().page_after_save(obj)

    def page_buttons(self, request: HttpRequest, obj: Any) -> list[Button]:
        day = french.short_day(timezone.localdate(obj.started_at))
        more = urlencode({"contract": obj.contract_id, "occurred_on": day})
        claims = (
            replace(each, url=f"{each.url}&{more}") for each in additions(request, obj, Claim)
        )
        return [*super().page_buttons(request, obj), *claims]

    def page_context(self, request: HttpRequest, obj: Any) -> dict[str, Any]:
        rebates = part_ledger(HTA, obj.contract_id, Q(key__endswith=f"/outage/{obj.pk}"))
        return super().page_context(request, obj) | rebates


@admin.register(ReactiveReading)
class ReactiveReadingAdmin(DetailAdmin):
    list_display = ["contract", "month", "active_kwh", "reactive_kvarh"]
    list_filter = [("month", PeriodFilter)]
    fields = ["contract", "month", "active_kwh", "reactive_kvarh"]
    add_label = _("New reading")
    empty_hint = _(
        "From November to March, enter each meter's two registers for the limited hours."
    )


@admin.register(Supplement)
class SupplementAdmin(SumsAdmin, DetailAdmin):
    list_display = ["reference", "contract", "type", "starts_on", "ends_on"]
    list_filter = ["type"]
    fieldsets = [
        (None, {"fields": ["reference", "contract", "type", "starts_on", "ends_on"]}),
        (_("Yearly option"), {"fields": ["yearly_price"]}),
        (_("Backup supply"), {"fields": ["cell_value", "feeder_value", "other_substation"]}),
    ]
    reference_prefix = "OPTION"
    add_label = _("New backup or option")
    empty_hint = _("Backup supplies and yearly options are billed by twelfths.")

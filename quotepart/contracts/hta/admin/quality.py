"""This module holds the pages of continuity commitments, voltage dips and claims."""

from typing import Any

from django.contrib import admin
from django.http import HttpRequest
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from quotepart.contracts.hta.lifecycle.deadlines import list_contract_deadlines
from quotepart.contracts.hta.models import Claim, Commitment, Contract, Dip
from quotepart.contracts.hta.quality import claims
from quotepart.core.admin.facts import DetailAdmin
from quotepart.core.admin.filters import PeriodFilter


@admin.register(Commitment)
class CommitmentAdmin(DetailAdmin):
    list_display = ["reference", "contract", "starts_on", "zone"]
    fieldsets = [
        (None, {"fields": ["reference", "contract", "starts_on", "zone", "has_changeover"]}),
        (
            _("Personalised commitment, if any"),
            {"fields": ["years", "max_long", "max_short", "max_together", "max_dips"]},
        ),
    ]
    reference_prefix = "CONTINUITE"
    add_label = _("New commitment")
    empty_hint = _("Give each site's zone, so that its outages are counted against a limit.")


@admin.register(Dip)
class DipAdmin(DetailAdmin):
    list_display = ["reference", "contract", "occurred_at", "depth_percent", "duration_ms"]
    fields = ["reference", "contract", "occurred_at", "depth_percent", "duration_ms"]
    reference_prefix = "CREUX"
    add_label = _("New voltage dip")
    empty_hint = _("Dips count only where a commitment sets their number.")


@admin.register(Claim)
class ClaimAdmin(DetailAdmin):
    list_display = [
        "reference",
        "contract",
        "type",
        "subject",
        "occurred_on",
        "amount_claimed",
        "amount_agreed",
        "closed_on",
    ]
    list_filter = ["type", ("occurred_on", PeriodFilter)]
    search_fields = ["reference", "contract__reference", "subject"]
    autocomplete_fields = ["contract", "outage"]
    fieldsets = [
        (None, {"fields": ["reference", "contract", "type", "subject", "outage", "occurred_on"]}),
        (_("Request"), {"fields": ["declared_on", "requested_on", "amount_claimed"]}),
        (
            _("Outcome"),
            {"fields": ["answered_on", "amount_agreed", "paid_on", "talks_began_on", "closed_on"]},
        ),
    ]
    page_template = "hta/claim.html"
    reference_prefix = "RECLAMATION"
    is_searched = True
    add_label = _("New claim")
    empty_hint = _("Record damages and disputes, and their deadlines are followed.")

    def page_after_save(self, obj: Any) -> str:
        return obj.get_absolute_url()

    def page_context(self, request: HttpRequest, obj: Any) -> dict[str, Any]:
        today = timezone.localdate()
        dues = list_contract_deadlines(today, Contract.objects.filter(pk=obj.contract_id))
        return super().page_context(request, obj) | {
            "compensation": claims.compute_compensation(obj),
            "is_declared_late": claims.is_declared_late(obj),
            "deadlines": [each for each in dues if each.fact == obj],
            "today": today,
        }

"""This module holds the pages of claims, and of the compensations that managers approve."""

from typing import Any

from django.contrib import admin
from django.db.models import Q
from django.http import HttpRequest
from django.urls import URLPattern
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from quotepart.billing.activities import Problem
from quotepart.billing.admin.panels import part_ledger
from quotepart.contracts.hta.admin.currency_labels import SumsAdmin, SumsListing
from quotepart.contracts.hta.admin.letters import LetterPages
from quotepart.contracts.hta.charges import HTA
from quotepart.contracts.hta.charges.compensation import build_charge_key
from quotepart.contracts.hta.lifecycle.deadlines import list_contract_deadlines
from quotepart.contracts.hta.models import Claim, Compensation, Contract
from quotepart.contracts.hta.quality import claims
from quotepart.core.admin.approvals import ProposalAdmin
from quotepart.core.admin.facts import DetailAdmin
from quotepart.core.admin.filters import PeriodFilter
from quotepart.core.admin.related import Related
from quotepart.core.admin.requests import get_signed_in_user


def _describe_award(claim: Claim) -> dict[str, Any]:
    """Return the context of `hta/award.html`."""
    award = claims.preview_award(claim)
    return {
        "problem" if isinstance(award, Problem) else "award": award,
        "currency": claim.currency,
        "warnings": claims.list_warnings(claim),
    }


@admin.register(Claim)
class ClaimAdmin(LetterPages, SumsAdmin, DetailAdmin):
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
    autocomplete_fields = ["contract", "outage", "dip"]
    fieldsets = [
        (
            None,
            {
                "fields": [
                    "reference",
                    "contract",
                    "type",
                    "subject",
                    "outage",
                    "dip",
                    "occurred_on",
                ]
            },
        ),
        (_("Request"), {"fields": ["declared_on", "requested_on", "amount_claimed"]}),
        (
            _("Outcome"),
            {"fields": ["amount_agreed", "answered_on", "talks_began_on", "closed_on", "paid_on"]},
        ),
    ]
    related = [Related(Compensation, "claim", ["proposed_on", "damage", "approval"])]
    page_template = "hta/claim.html"
    reference_prefix = "RECLAMATION"
    is_searched = True
    add_label = _("New claim")
    empty_hint = _("Record damages and disputes, and their deadlines are followed.")

    def get_changelist(self, request: HttpRequest, **kwargs: Any) -> type[SumsListing]:
        return SumsListing

    def page_after_save(self, obj: Any) -> str:
        return obj.get_absolute_url()

    def routes(self) -> list[URLPattern]:
        return [*super().routes(), self.action("<int:pk>/compensate/", self._propose, "compensate")]

    def _propose(self, request: HttpRequest, pk: int) -> Compensation:
        claim, user = self.find(request, pk), get_signed_in_user(request)
        return claims.propose_compensation(claim, timezone.localdate(), user)

    def page_context(self, request: HttpRequest, obj: Any) -> dict[str, Any]:
        today = timezone.localdate()
        dues = list_contract_deadlines(today, Contract.objects.filter(pk=obj.contract_id))
        return {
            **super().page_context(request, obj),
            **part_ledger(HTA, obj.contract_id, Q(key=build_charge_key(obj))),
            **_describe_award(obj),
            "needs_approval": claims.needs_approval(obj),
            "waiting": claims.find_waiting_compensation(obj),
            "progress": claims.read_progress(obj),
            "deadlines": [each for each in dues if each.fact == obj],
            "today": today,
        }


@admin.register(Compensation)
class CompensationAdmin(ProposalAdmin):
    list_display = ["claim", "proposed_on", "damage", "state"]
    list_filter = ["approval"]
    list_select_related = ["claim__contract"]
    fields = ["claim", "damage", "proposed_on"]
    page_template = "hta/compensation.html"
    consequence = _("Approving puts the compensation on a document, for you to issue and pay.")
    empty_hint = _("A compensation is proposed from its claim's page.")

    def page_context(self, request: HttpRequest, obj: Any) -> dict[str, Any]:
        is_waiting = obj.approval == obj.Approval.SUBMITTED
        return super().page_context(request, obj) | (
            _describe_award(obj.claim) if is_waiting else {}
        )

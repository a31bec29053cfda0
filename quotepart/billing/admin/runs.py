"""This module holds the pages of the billing run, where staff check drafts and issue them."""

from datetime import date
from typing import Any

from django.db.models import Count
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect
from django.urls import URLPattern
from django.utils.translation import gettext_lazy as _

from quotepart.billing.activities import CHARGE_KINDS
from quotepart.billing.admin.panels import read_ledger_state
from quotepart.billing.admin.run_form import RunForm, build_run_query
from quotepart.billing.admin.run_selection import (
    read_fingerprints,
    select_drafts,
    write_fingerprints,
)
from quotepart.billing.documents.drafter import Drafter
from quotepart.billing.documents.drafts import Draft, DraftKey, find_last_issued, list_draft_keys
from quotepart.billing.documents.output.rendering import render_document
from quotepart.billing.ledger.jobs import compute_ahead, request_computing
from quotepart.billing.models import Charge, Notice, Scope
from quotepart.billing.tasks import request_issuing
from quotepart.core.admin.pages import PagesAdmin
from quotepart.core.admin.requests import get_signed_in_user, paginate_rows
from quotepart.core.admin.responses import pdf_response
from quotepart.core.currency import Money
from quotepart.core.db.sums import ExactSum
from quotepart.core.models import Job
from quotepart.core.money import currency_places
from quotepart.core.roles import Role
from quotepart.core.text import Text

_DRAFTS_PER_PAGE = 25
_COMING_NOTICES_SHOWN = 100


class RunPages(PagesAdmin):
    def routes(self) -> list[URLPattern]:
        return [
            *super().routes(),
            self.route("drafts/", self.drafts_view, "drafts"),
            self.route("drafts/show/", self.show_view, "show", methods=["POST"]),
            self.route("drafts/compute/", self.compute_view, "compute", Role.CLERK, ["POST"]),
            self.route("drafts/issue/", self.issue_view, "issue", Role.MANAGER, ["POST"]),
            self.route("drafts/<str:key>/pdf/", self.preview_view, "preview"),
        ]

    def drafts_view(self, request: HttpRequest) -> HttpResponse:
        form = RunForm.read(request.GET)
        context = _build_run_context(request, **form.cleaned_data) if form.is_valid() else {}
        return self.render(request, "billing/drafts.html", _("Billing run"), form=form, **context)

    def show_view(self, request: HttpRequest) -> HttpResponse:
        """Go to the run that the form describes. It is posted, because it also issues."""
        return redirect(f"{self.url('drafts')}?{build_run_query(request.POST)}")

    def compute_view(self, request: HttpRequest) -> HttpResponse:
        sent = request.POST if "until" in request.POST else request.GET
        form = RunForm.read(sent)
        if form.is_valid():
            until, activities = form.cleaned_data["until"], form.cleaned_data["activity"]
            request_computing(until, activities, get_signed_in_user(request))
        return redirect(f"{self.url('drafts')}?{build_run_query(sent)}")

    def preview_view(self, request: HttpRequest, key: str) -> HttpResponse:
        try:
            keys = [DraftKey.parse(key)]
        except ValueError:
            keys = []
        draft = next(Drafter().drafts(keys), None)
        if draft is None:
            self.message_user(request, _("This draft is gone: it was issued, or is no longer due."))
            return redirect(self.url("drafts"))
        return pdf_response(render_document(draft.document, draft.lines), "projet.pdf")

    def issue_view(self, request: HttpRequest) -> HttpResponse:
        """Ask for a confirmation, or queue the job if the confirmation is what was sent."""
        confirmed = read_fingerprints(request.POST.get("confirmed", "").split())
        if not confirmed:
            return self._ask_confirmation(request)
        return redirect(request_issuing(confirmed, get_signed_in_user(request)))

    def _ask_confirmation(self, request: HttpRequest) -> HttpResponse:
        form = RunForm.read(request.POST)
        if not form.is_valid():
            return self.show_view(request)
        until, activities = form.cleaned_data["until"], form.cleaned_data["activity"]
        if request.POST.get("listed_until", str(until)) != str(until):
            return self._send_back(request, _("You changed the day. Check its drafts first."))
        wanted: dict[DraftKey, str | None] = dict.fromkeys(list_draft_keys(until, activities))
        if "all" not in request.POST:
            ticked = read_fingerprints(request.POST.getlist("draft"))
            if not ticked:
                return self._send_back(request, _("Tick at least one draft."))
            wanted = {key: ticked[key] for key in wanted if key in ticked}
        selection = select_drafts(wanted)
        return self.render(
            request,
            "billing/confirm_run.html",
            _("Confirm the billing run"),
            until=until,
            count=len(selection.fingerprints),
            totals=sorted(selection.totals.items()),
            left_out=selection.left_out,
            confirmed=write_fingerprints(selection.fingerprints),
            choices=QueryDict(build_run_query(request.POST)).lists(),
        )

    def _send_back(self, request: HttpRequest, cause: Text) -> HttpResponse:
        self.message_user(request, cause, "warning")
        return self.show_view(request)


def _build_run_context(request: HttpRequest, until: date, activity: list[str]) -> dict[str, Any]:
    scopes = Scope.objects.filter(activity__in=activity)
    state = read_ledger_state(scopes)
    state["is_live"] |= Job.objects.filter(
        kind=compute_ahead.name, status__in=Job.UNFINISHED
    ).exists()
    page = paginate_rows(request, list_draft_keys(until, activity), _DRAFTS_PER_PAGE)
    drafts = list(Drafter(is_brief=True).drafts(list(page)))
    waiting = (
        Charge.objects.waiting()
        .filter(scope__in=scopes, due_on__lte=until)
        .values_list("kind", "currency")
        .annotate(Count("pk"), whole=ExactSum("amount"))
    )
    problems = Notice.objects.due_by(until).filter(level=Notice.Level.PROBLEM)
    held = set(problems.values_list("scope", flat=True))
    held_today = set(problems.current().values_list("scope", flat=True))
    coming = Notice.objects.coming_by(until).filter(scope__in=scopes)
    ready = [draft for draft in drafts if not draft.problems]
    unticked = request.GET.getlist("unticked")
    ticked = [draft for draft in ready if str(draft.key) not in unticked]
    return {
        **state,
        "until": until,
        "coming_notices": Notice.distinct(coming[:_COMING_NOTICES_SHOWN]),
        "has_more_coming": coming[_COMING_NOTICES_SHOWN:].exists(),
        "totals": [
            _describe_total(currency, ticked)
            for currency in sorted({draft.key.currency for draft in ready})
        ],
        "ticked_count": len(ticked),
        "page": page,
        "drafts": [
            {
                "draft": draft,
                "last": last,
                "change": last and draft.document.total - last.total,
                "is_partial": not held.isdisjoint(draft.scope_ids),
                "is_partial_today": not held_today.isdisjoint(draft.scope_ids),
                "is_ticked": str(draft.key) not in unticked,
                "units": int(
                    draft.document.total.amount.scaleb(currency_places(draft.key.currency))
                ),
            }
            for draft, last in zip(drafts, find_last_issued(drafts), strict=True)
        ],
        "needs_computing": scopes.filter(computed_until__lt=until).exists(),
        "waiting": [
            (CHARGE_KINDS[kind], currency, count, Money.rounded(amount, currency))
            for kind, currency, count, amount in waiting
        ],
    }


def _describe_total(currency: str, ticked: list[Draft]) -> dict[str, Any]:
    """Return a currency's total, with the samples from which the page's script writes another."""
    return {
        "currency": currency,
        "amount": Money.total(
            (it.document.total for it in ticked if it.key.currency == currency), currency
        ),
        "places": currency_places(currency),
        "positive": str(Money(1, currency)),
        "negative": str(Money(-1, currency)),
    }

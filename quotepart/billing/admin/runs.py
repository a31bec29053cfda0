"""The billing run: choose a day and activities, look at the drafts, issue."""

from contextlib import suppress
from datetime import date, timedelta
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.db.models import Count, Max, Sum
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from quotepart.billing.activities import ACTIVITIES, CHARGE_KINDS
from quotepart.billing.admin.filters import chosen_activities
from quotepart.billing.admin.panels import ledger_state
from quotepart.billing.documents.drafter import Drafter
from quotepart.billing.documents.drafts import DraftKey, draft_keys, last_issued
from quotepart.billing.documents.rendering import render_document
from quotepart.billing.models import Charge, Notice, Scope
from quotepart.billing.tasks import compute_ahead, issue_reviewed
from quotepart.core.admin.pages import PagesAdmin
from quotepart.core.admin.requests import page_of, signed_in
from quotepart.core.admin.responses import pdf_response
from quotepart.core.forms import DayField
from quotepart.core.jobs.queue import enqueue
from quotepart.core.models import Job
from quotepart.core.money import round_to_unit, total_of
from quotepart.core.roles import Role

_DRAFTS_PER_PAGE = 25
MAX_DAYS_AHEAD = 62


def _chosen_activities() -> list[str]:
    return [name for name, _label in chosen_activities()]


class RunForm(forms.Form):
    until = DayField(label=_("Charges due up to"), required=False)
    activity = forms.MultipleChoiceField(
        label=_("Activities"),
        required=False,
        choices=chosen_activities,
        widget=forms.CheckboxSelectMultiple(attrs={"class": "qp-choices"}),
    )

    def clean_until(self) -> date:
        today = timezone.localdate()
        until = self.cleaned_data["until"] or today
        if until > today + timedelta(MAX_DAYS_AHEAD):
            cause = _("A run looks {days} days ahead at most.")
            raise ValidationError(cause.format(days=MAX_DAYS_AHEAD))
        return until

    def clean_activity(self) -> list[str]:
        return self.cleaned_data["activity"] or _chosen_activities()


class RunPages(PagesAdmin):
    def routes(self) -> list[URLPattern]:
        return [
            *super().routes(),
            self.route("drafts/", self.drafts_view, "drafts"),
            self.route("drafts/compute/", self.compute_view, "compute", Role.CLERK, ["POST"]),
            self.route("drafts/issue/", self.issue_view, "issue", Role.MANAGER, ["POST"]),
            self.route("drafts/<str:key>/pdf/", self.preview_view, "preview"),
        ]

    def drafts_view(self, request: HttpRequest) -> HttpResponse:
        form = RunForm(request.GET if "until" in request.GET else _everything())
        context = _run_context(request, **form.cleaned_data) if form.is_valid() else {}
        return self.render(request, "billing/drafts.html", _("Billing run"), form=form, **context)

    def compute_view(self, request: HttpRequest) -> HttpResponse:
        form = RunForm(request.GET)
        if form.is_valid():
            until, activities = form.cleaned_data["until"], form.cleaned_data["activity"]
            enqueue(compute_ahead, signed_in(request), until=str(until), activities=activities)
        return redirect(f"{self.url('drafts')}?{request.GET.urlencode()}")

    def preview_view(self, request: HttpRequest, key: str) -> HttpResponse:
        draft = next(Drafter().drafts(_parse_keys([key])), None)
        if draft is None:
            self.message_user(request, _("This draft is gone: it was issued, or is no longer due."))
            return redirect(self.url("drafts"))
        return pdf_response(render_document(draft.document, draft.lines), "projet.pdf")

    def issue_view(self, request: HttpRequest) -> HttpResponse:
        if "all" in request.POST:
            return self._issue_all(request)
        ticked = dict(value.partition("@")[::2] for value in request.POST.getlist("draft"))
        drafts = [[str(key), ticked.get(str(key), "")] for key in _parse_keys(list(ticked))]
        drafts = [[key, seen if seen.isalnum() else "unseen"] for key, seen in drafts]
        if not drafts:
            self.message_user(request, _("Tick at least one draft."), "warning")
            return redirect(self.url("drafts"))
        return redirect(enqueue(issue_reviewed, signed_in(request), drafts=drafts))

    def _issue_all(self, request: HttpRequest) -> HttpResponse:
        form = RunForm(request.GET if "until" in request.GET else _everything())
        state = _state_of(**form.cleaned_data) if form.is_valid() else ""
        if not state or state != request.POST["all"]:
            self.message_user(
                request, _("The draft changed after you saw it. Check it again."), "warning"
            )
            return redirect(f"{self.url('drafts')}?{request.GET.urlencode()}")
        keys = draft_keys(form.cleaned_data["until"], form.cleaned_data["activity"])
        drafts = [[str(key), f"<{state.partition(':')[0]}"] for key in keys]
        return redirect(enqueue(issue_reviewed, signed_in(request), drafts=drafts))


def _everything() -> dict[str, Any]:
    return {"until": timezone.localdate(), "activity": _chosen_activities()}


def _state_of(until: date, activity: list[str]) -> str:
    """The run's last charge, and their count. It changes with any amount."""
    kinds = [kind.code for name in activity for kind in ACTIVITIES[name].kinds]
    charges = Charge.objects.ready(until).filter(kind__in=kinds)
    return "{last}:{count}".format(
        **charges.aggregate(last=Max("pk", default=0), count=Count("pk"))
    )


def _parse_keys(texts: list[str]) -> list[DraftKey]:
    keys = []
    for text in texts:
        with suppress(ValueError):
            keys.append(DraftKey.parse(text))
    return keys


def _run_context(request: HttpRequest, until: date, activity: list[str]) -> dict[str, Any]:
    scopes = Scope.objects.filter(activity__in=activity)
    state = ledger_state(scopes)
    state["is_live"] |= Job.objects.filter(
        kind=compute_ahead.name, status__in=Job.UNFINISHED
    ).exists()
    page = page_of(request, draft_keys(until, activity), _DRAFTS_PER_PAGE)
    drafts = list(Drafter(is_brief=True).drafts(list(page)))
    waiting = (
        Charge.objects.waiting()
        .filter(scope__in=scopes, due_on__lte=until)
        .values_list("kind", "currency")
        .annotate(Count("pk"), Sum("amount"))
    )
    problems = Notice.objects.filter(level=Notice.Level.PROBLEM).exclude(due_on__gt=until)
    held = set(problems.values_list("scope", flat=True))
    ready = [draft.document for draft in drafts if not draft.problems]
    return {
        **state,
        "totals": [
            (code, total_of(each.total for each in ready if each.currency == code))
            for code in sorted({each.currency for each in ready})
        ],
        "ready_count": len(ready),
        "page": page,
        "run_state": _state_of(until, activity) if page.has_other_pages() else "",
        "drafts": [
            (
                draft,
                last,
                last and draft.document.total - last.total,
                not held.isdisjoint(draft.scope_ids),
            )
            for draft, last in zip(drafts, last_issued(drafts), strict=True)
        ],
        "needs_computing": scopes.filter(computed_until__lt=until).exists(),
        "waiting": [
            (CHARGE_KINDS[kind], currency, count, round_to_unit(amount, currency))
            for kind, currency, count, amount in waiting
        ],
    }

"""This module holds the list of disputes, and the pages that open and close one."""

from collections.abc import Iterator
from datetime import date
from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import URLPattern, reverse
from django.utils import timezone
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from quotepart.billing.admin.home import HOME_TASKS, Task
from quotepart.billing.admin.panels import DOCUMENT_ACTIONS, DOCUMENT_PANELS
from quotepart.billing.models import Document
from quotepart.core.admin.action_page import ActionPage, read_posted
from quotepart.core.admin.facts import FactAdmin
from quotepart.core.admin.filters import PeriodFilter
from quotepart.core.admin.pages import Button
from quotepart.core.admin.requests import get_signed_in_user
from quotepart.core.display import badge
from quotepart.core.facts.trail import MAX_REASON_LENGTH
from quotepart.core.forms import DayField, PlainForm
from quotepart.core.models import User
from quotepart.core.roles import Role
from quotepart.core.text import Text
from quotepart.payments.desk import disputes
from quotepart.payments.dunning.interest import Lateness
from quotepart.payments.models import Balance, Dispute, Order

_OPEN, _CLOSED = pgettext_lazy("dispute", "Open"), pgettext_lazy("dispute", "Closed")
_OPEN_IT, _CLOSE_IT = _("Record a dispute"), _("Close the dispute")


class OpeningForm(PlainForm, forms.Form):
    reason = forms.CharField(
        label=_("Reason"),
        max_length=MAX_REASON_LENGTH,
        help_text=_("What the party disputes, and how it told you."),
    )
    opened_on = DayField(label=capfirst(_("opened on")), initial=timezone.localdate)


class ClosingForm(PlainForm, forms.Form):
    outcome = forms.CharField(
        label=capfirst(_("outcome")),
        max_length=MAX_REASON_LENGTH,
        help_text=_("What was decided, such as that the invoice stands or that it was corrected."),
    )
    closed_on = DayField(
        label=capfirst(pgettext_lazy("dispute", "closed on")), initial=timezone.localdate
    )


class StatusFilter(admin.SimpleListFilter):
    title = _("status")
    parameter_name = "status"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, Text]]:
        return [("open", _OPEN), ("closed", _CLOSED)]

    def queryset(self, request: HttpRequest, queryset: QuerySet) -> QuerySet:
        if self.value() not in ("open", "closed"):
            return queryset
        return queryset.filter(closed_on__isnull=self.value() == "open")


@admin.register(Dispute)
class DisputeAdmin(FactAdmin):
    is_read_only = True
    list_display = ["reference", "document", "party", "opened_on", "reason", "state"]
    list_filter = [StatusFilter, ("opened_on", PeriodFilter)]
    list_select_related = ["document__party"]
    search_fields = ["reference", "document__number", "document__party__name", "reason"]
    fields = ["document", "opened_on", "reason", "closed_on", "outcome"]
    empty_hint = _("A dispute is recorded from its document's page.")

    @admin.display(description=_("party"), ordering="document__party__name")
    def party(self, dispute: Dispute) -> str:
        return str(dispute.party)

    @admin.display(description=_("status"), ordering="closed_on")
    def state(self, dispute: Dispute) -> str:
        return badge(_CLOSED, "plain") if dispute.closed_on else badge(_OPEN, "warn")

    def routes(self) -> list[URLPattern]:
        methods = ["GET", "POST"]
        return [
            *super().routes(),
            self.route("open/<int:pk>/", self.open_view, "open", Role.CLERK, methods),
            self.route("<int:pk>/close/", self.close_view, "close", Role.CLERK, methods),
        ]

    def page_buttons(self, request: HttpRequest, obj: Any) -> list[Button]:
        buttons = super().page_buttons(request, obj)
        if get_signed_in_user(request).is_clerk and not obj.closed_on:
            buttons.append(Button(_CLOSE_IT, self.url("close", obj.pk), "gavel", primary=True))
        return buttons

    def open_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        balance, form = get_object_or_404(Balance, pk=pk), OpeningForm(read_posted(request))
        document = balance.document

        def act() -> Document:
            disputes.open_dispute(document, user=get_signed_in_user(request), **form.cleaned_data)
            return document

        page = ActionPage(
            title=_("Record a dispute on {number}").format(number=document),
            subject=document,
            summary=_summarise(balance),
            effects=_list_opening_effects(balance),
            obstacle=disputes.why_cannot_open(document),
            form=form,
            button=_("Record the dispute"),
            template="payments/desk/open_dispute.html",
        )
        debit = balance.orders.filter(status=Order.Status.OPEN, amount__gt=0).first()
        return page.respond(self, request, act, debit=debit)

    def close_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        dispute, form = self.find(request, pk), ClosingForm(read_posted(request))
        document = dispute.document

        def act() -> Document:
            disputes.close_dispute(dispute, user=get_signed_in_user(request), **form.cleaned_data)
            return document

        page = ActionPage(
            title=_("Close the dispute {dispute}").format(dispute=dispute),
            subject=document,
            summary=[*_summarise(document.balance), (_("Reason"), dispute.reason)],
            effects=_list_closing_effects(document.balance),
            obstacle=disputes.why_cannot_close(dispute),
            form=form,
            button=_CLOSE_IT,
        )
        return page.respond(self, request, act)


def _summarise(balance: Balance) -> list[tuple[Text, object]]:
    return [
        (_("Document"), balance.document),
        (_("Party"), balance.party),
        (_("Left to settle"), balance.outstanding),
    ]


def _list_opening_effects(balance: Balance) -> Iterator[Text]:
    if balance.outstanding <= 0:
        yield _("The party owes nothing on it, so the dispute is only recorded.")
        return
    yield _(
        "No reminder, formal notice, measure or direct debit is proposed for it until the "
        "dispute is closed."
    )
    for letter in balance.reminders.defer("content"):
        if letter.is_unsent:
            yield _("The reminders that are not sent yet will leave it out.")
            break
    yield (
        _("The amount stays owed, and late interest still runs.")
        if Lateness.of(balance)
        else _("The amount stays owed.")
    )


def _list_closing_effects(balance: Balance) -> Iterator[Text]:
    if balance.outstanding > 0:
        yield _("What is left of it can be chased and debited again.")
    yield _("No amount changes. If the party was right, correct or cancel the document too.")


def _list_actions(document: Document, user: User) -> Iterator[Button]:
    if not user.is_clerk:
        return
    if dispute := document.disputes.filter(closed_on=None).first():
        yield Button(_CLOSE_IT, reverse("admin:payments_dispute_close", args=[dispute.pk]), "gavel")
    elif not disputes.why_cannot_open(document):
        yield Button(_OPEN_IT, reverse("admin:payments_dispute_open", args=[document.pk]), "gavel")


def _list_tasks(_today: date) -> Iterator[Task]:
    if count := Dispute.objects.filter(closed_on=None).count():
        url = reverse("admin:payments_dispute_changelist", query={"status": "open"})
        yield Task(_("Open disputes"), count, url)


DOCUMENT_ACTIONS.append(_list_actions)
DOCUMENT_PANELS.append(
    ("payments/desk/disputes_panel.html", lambda document: {"disputes": document.disputes.all()})
)
HOME_TASKS.append(_list_tasks)

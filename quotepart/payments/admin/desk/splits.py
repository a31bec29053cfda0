"""This module holds the pages that split a bank line, and that undo a split."""

from collections.abc import Iterator

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern
from django.utils.formats import date_format
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from quotepart.core.admin.action_page import ActionPage, read_posted
from quotepart.core.admin.pages import PagesAdmin
from quotepart.core.admin.requests import get_signed_in_user
from quotepart.core.currency import Money
from quotepart.core.exceptions import StepRefusedError
from quotepart.core.facts.trail import MAX_REASON_LENGTH
from quotepart.core.forms import PlainForm
from quotepart.core.money import currency_places
from quotepart.core.roles import Role
from quotepart.core.text import Text
from quotepart.payments.admin.desk.split_form import SplitForm
from quotepart.payments.desk import splits
from quotepart.payments.matching import deposits
from quotepart.payments.models import Payment


class UndoForm(PlainForm, forms.Form):
    reason = forms.CharField(label=gettext_lazy("Reason"), max_length=MAX_REASON_LENGTH)


class SplitPages(PagesAdmin):
    def routes(self) -> list[URLPattern]:
        methods = ("GET", "HEAD", "POST")
        return [
            *super().routes(),
            self.route("<int:pk>/split/", self.split_view, "split", Role.CLERK, methods),
            self.route("<int:pk>/undo-split/", self.undo_view, "undo_split", Role.MANAGER, methods),
        ]

    def split_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        line, user = self.find(request, pk), get_signed_in_user(request)
        try:
            form = SplitForm(line, read_posted(request))
        except StepRefusedError as error:
            self.message_user(request, str(error), "error")
            return redirect(self.url("split", pk))

        def split() -> Payment:
            splits.split_payment(
                line,
                user,
                shares=list(form.list_shares()),
                entered=form.entered,
                remainder=splits.Remainder(form.cleaned_data["remainder"]),
            )
            self.message_user(request, _("The line is split."), "success")
            return line

        page = ActionPage(
            title=_("Split the line {line}").format(line=line),
            subject=line,
            summary=_summarise(line),
            effects=_list_effects(line),
            obstacle=splits.find_obstacle(line, user),
            form=form,
            button=_("Split the line"),
            template="payments/split.html",
        )
        return page.respond(
            self,
            request,
            split,
            line=line,
            days=deposits.NEARBY.days,
            most_listed=deposits.MAX_LISTED,
            most_parts=splits.MAX_PARTS,
            places=currency_places(line.currency),
            one=Money(1, line.currency),
            minus_one=Money(-1, line.currency),
        )

    def undo_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        line, form = self.find(request, pk), UndoForm(read_posted(request))

        def undo() -> Payment:
            whole = splits.undo_split(
                line, get_signed_in_user(request), form.cleaned_data["reason"]
            )
            self.message_user(request, _("The split is undone. Here is the line again."), "success")
            return whole

        page = ActionPage(
            title=_("Undo the split of {line}").format(line=line),
            subject=line,
            summary=_summarise(line),
            effects=[
                _("The payments that the split recorded are reversed, and their documents reopen."),
                _("The payments entered by hand stay as they are, but are on no statement again."),
                _("The line is recorded again on its own day, with a new number and no party."),
            ],
            obstacle=splits.find_obstacle_to_undoing(line),
            form=form,
            button=_("Undo the split"),
        )
        return page.respond(self, request, undo)


def _summarise(line: Payment) -> list[tuple[Text, object]]:
    rows: list[tuple[Text, object]] = [
        (_("Date"), date_format(line.paid_on, "SHORT_DATE_FORMAT")),
        (_("Amount"), line.amount),
        (_("Wording"), line.label),
        (_("Reference"), line.reference),
        (_("Party"), line.party or line.counterparty),
    ]
    return [(label, value) for label, value in rows if value]


def _list_effects(line: Payment) -> Iterator[str]:
    yield _("The line is replaced by its parts, so that the bank account counts each sum once.")
    yield _("Each ticked payment is marked as being on the statement, and stays as it is matched.")
    yield _("Each party with an amount gets a payment on the line's day, matched as you enter it.")
    if line.party:
        yield _("The line leaves the account of {party}.").format(party=line.party)

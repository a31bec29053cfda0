"""This module holds the pages that write off what is left of a document."""

from collections.abc import Iterator
from typing import Any

from django import forms
from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import URLPattern, reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from quotepart.billing.admin.panels import DOCUMENT_ACTIONS
from quotepart.billing.models import Document
from quotepart.core.admin.action_page import ActionPage, read_posted
from quotepart.core.admin.approvals import ProposalAdmin
from quotepart.core.admin.filters import PeriodFilter
from quotepart.core.admin.pages import Button
from quotepart.core.admin.requests import get_signed_in_user
from quotepart.core.currency import Money
from quotepart.core.forms import PlainForm
from quotepart.core.models import User
from quotepart.core.money import total_of
from quotepart.core.roles import Role
from quotepart.payments.desk import write_offs
from quotepart.payments.models import Balance, WriteOff

_TITLE = gettext_lazy("Write off")


class WriteOffForm(PlainForm, forms.ModelForm):
    class Meta:
        model = WriteOff
        fields = ["reason", "amount", "dated", "comment"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        # A manager approves a figure, and not whatever will be left on the day of the approval.
        self.fields["amount"].required = True
        self.fields["amount"].help_text = _("With tax.")


@admin.register(WriteOff)
class WriteOffAdmin(ProposalAdmin):
    list_display = ["reference", "document", "dated", "reason", "in_accounts", "state"]
    list_filter = ["approval", "reason", ("dated", PeriodFilter)]
    list_select_related = ["document"]
    search_fields = ["reference", "document__number"]
    fields = ["document", "reason", "amount", "dated", "comment"]
    page_template = "payments/write_off.html"
    empty_hint = gettext_lazy("What is left of a document is written off from its own page.")

    @admin.display(description=gettext_lazy("written off"))
    def in_accounts(self, fact: WriteOff) -> Money:
        return abs(Money(total_of(row.amount for row in fact.allocations.all()), fact.currency))

    def get_queryset(self, request: HttpRequest) -> Any:
        return super().get_queryset(request).prefetch_related("allocations")

    def routes(self) -> list[URLPattern]:
        return [
            *super().routes(),
            self.route(
                "document/<int:document_id>/", self.new_view, "new", Role.CLERK, ["GET", "POST"]
            ),
            self.action("<int:pk>/undo/", self.undo, "undo", Role.MANAGER),
        ]

    def list_effects(self, obj: WriteOff) -> Iterator[str]:
        return _list_effects(obj.document, [obj.reason])

    def page_context(self, request: HttpRequest, obj: Any) -> dict[str, Any]:
        return super().page_context(request, obj) | {"in_accounts": self.in_accounts(obj)}

    def new_view(self, request: HttpRequest, document_id: int) -> HttpResponse:
        balance = get_object_or_404(Balance, pk=document_id)
        document, most = balance.document, write_offs.find_largest_amount(balance)
        form = WriteOffForm(
            read_posted(request),
            instance=WriteOff(document=document, reference=WriteOff.suggest_reference("AP")),
            initial={"amount": most, "dated": timezone.localdate()},
        )

        def write_off() -> WriteOff:
            write_offs.write_off(form.instance, get_signed_in_user(request))
            return form.instance

        return ActionPage(
            title=_("Write off {number}").format(number=document),
            subject=document,
            summary=[
                (_("Document"), document),
                (_("Party"), balance.party),
                (_("Left to settle"), balance.outstanding),
            ],
            effects=_list_effects(document, WriteOff.Reason.values),
            obstacle=write_offs.find_obstacle(balance, most or None),
            form=form,
            button=_TITLE,
            needs_approval=True,
        ).respond(self, request, write_off)

    def undo(self, request: HttpRequest, pk: int) -> WriteOff:
        fact = self.find(request, pk)
        write_offs.undo_write_off(fact, get_signed_in_user(request), request.POST.get("reason", ""))
        return fact


def _list_effects(document: Document, reasons: list[str]) -> Iterator[str]:
    yield _("That much of the document is closed without any payment.")
    if document.total < 0:
        yield _("The party is no longer owed it, and it goes to account 758.")
        return
    if WriteOff.Reason.SMALL_BALANCE in reasons:
        yield _("A small balance goes to account 658, and bears no penalty.")
    if WriteOff.Reason.BAD_DEBT in reasons:
        yield _("A bad debt goes to account 654, less its share of tax. Its interest stops.")
    yield _("A later payment undoes the write-off.")


def _list_buttons(document: Document, user: User) -> Iterator[Button]:
    if user.is_clerk and document.balance.outstanding:
        url = reverse("admin:payments_writeoff_new", args=[document.pk])
        yield Button(_TITLE, url, "money_off")


DOCUMENT_ACTIONS.append(_list_buttons)

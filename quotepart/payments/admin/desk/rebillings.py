"""This module holds the pages that cancel and rebill documents."""

from collections.abc import Iterator, Sequence
from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import Sum
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import URLPattern, reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from quotepart.billing.admin.panels import DOCUMENT_ACTIONS
from quotepart.billing.documents.mistaxed import find_mistaxed_documents
from quotepart.billing.models import Charge, Document, Line
from quotepart.core.admin.action_page import ActionPage, read_posted
from quotepart.core.admin.approvals import ProposalAdmin
from quotepart.core.admin.pages import Button
from quotepart.core.admin.requests import get_signed_in_user, read_ticked_ids
from quotepart.core.currency import Money
from quotepart.core.display import Link
from quotepart.core.forms import PlainForm
from quotepart.core.models import User
from quotepart.core.roles import Role
from quotepart.payments import balances
from quotepart.payments.charges import PENALTIES
from quotepart.payments.desk import rebilling
from quotepart.payments.models import Allocation, Balance, PaymentPlan, Rebilling
from quotepart.payments.payouts import funding

_TITLE = gettext_lazy("Cancel and rebill")


class RebillingForm(PlainForm, forms.ModelForm):
    class Meta:
        model = Rebilling
        fields = ["reason"]


@admin.register(Rebilling)
class RebillingAdmin(ProposalAdmin):
    list_display = ["number", "reason", "author", "state"]
    list_filter = ["approval"]
    list_select_related = ["author"]
    fields = ["reason"]
    page_template = "payments/rebilling.html"
    empty_hint = gettext_lazy("A document is cancelled and rebilled from its own page.")

    @admin.display(description=gettext_lazy("number"), ordering="pk")
    def number(self, request: Rebilling) -> str:
        return str(request)

    def routes(self) -> list[URLPattern]:
        methods = ["GET", "POST"]
        return [
            *super().routes(),
            self.route("document/<int:document_id>/", self.rebill_view, "new", Role.CLERK, methods),
            self.route("mistaxed/", self.mistaxed_view, "mistaxed", Role.CLERK, methods),
        ]

    def list_effects(self, obj: Rebilling) -> Iterator[str]:
        return _list_effects(list(obj.documents.all()))

    def page_context(self, request: HttpRequest, obj: Any) -> dict[str, Any]:
        documents = obj.documents.select_related("party", "cancellation").order_by("pk")
        return super().page_context(request, obj) | {"documents": documents}

    def rebill_view(self, request: HttpRequest, document_id: int) -> HttpResponse:
        document = get_object_or_404(Document, pk=document_id)
        form = RebillingForm(read_posted(request))
        return ActionPage(
            title=_("Cancel and rebill {number}").format(number=document),
            subject=document,
            summary=[
                (_("Document"), document),
                (_("Party"), document.party.survivor),
                (_("Total"), document.total),
            ],
            effects=_list_effects([document]),
            obstacle=rebilling.find_request_obstacle(document),
            form=form,
            button=_TITLE,
            needs_approval=True,
        ).respond(self, request, lambda: _request([document], form, request))

    def mistaxed_view(self, request: HttpRequest) -> HttpResponse:
        found = find_mistaxed_documents()
        rows = [
            (each, rebilling.find_request_obstacle(each.document))
            for each in found[: rebilling.MAX_DOCUMENTS]
        ]
        free = [each.document for each, obstacle in rows if not obstacle]
        form = RebillingForm(read_posted(request), initial={"reason": "Taux de taxe erroné"})
        ticked = read_ticked_ids(request, "document") if form.is_bound else [it.pk for it in free]
        chosen = list(Document.objects.filter(pk__in=ticked))
        return ActionPage(
            title=_("Rebill the documents issued with other taxes"),
            subject=Link(_("Taxes and accounts"), reverse("admin:billing_taxsetting_changelist")),
            effects=_list_effects(free),
            obstacle=None if rows else _("Every document bears the taxes that are set for it."),
            form=form,
            button=_TITLE,
            needs_approval=True,
            template="payments/rebill_mistaxed.html",
        ).respond(
            self,
            request,
            lambda: _request(chosen, form, request),
            rows=rows,
            ticked=ticked,
            left_out=len(found) - len(rows),
        )


def _request(documents: Sequence[Document], form: RebillingForm, request: HttpRequest) -> Rebilling:
    user = get_signed_in_user(request)
    return rebilling.request_rebilling(documents, form.cleaned_data["reason"], user)


def _list_effects(documents: Sequence[Document]) -> Iterator[str]:
    ids = [each.pk for each in documents]
    yield _("A cancelling document is issued at once, as the exact opposite. The two are settled.")
    yield _(
        "The next billing run bills the charges again, with the party's details and the taxes "
        "that are entered by then. Correct those first."
    )
    settled = balances.keep_in_effect(Allocation.objects.filter(balance__in=ids))
    for amount in _sum_by_currency(settled.exclude(payment=None), "balance__currency"):
        yield _("Payments of {amount} move to the new document.").format(amount=abs(amount))
    others = Document.objects.filter(pk__in=settled.values("against")).exclude(pk__in=ids)
    if numbers := ", ".join(others.values_list("number", flat=True)):
        yield _("What was set against {numbers} is set against the new document.").format(
            numbers=numbers
        )
    if Balance.objects.filter(pk__in=ids).exclude(written_off=0).exists():
        yield _("What was written off is undone, and is owed again on the new document.")
    if Balance.objects.disputed().filter(pk__in=ids).exists():
        yield _("Its dispute is closed. If it goes on, open another on the new document.")
    if PaymentPlan.objects.in_force().filter(document__in=ids).exists():
        yield _("Its payment plan ends. The new document is due whole, unless it gets another.")
    if any(each.total > 0 for each in documents):
        yield _("Reminders and late interest stop. The new document has its own due date.")
    penalties = Charge.objects.documented().filter(
        scope__activity=PENALTIES.name, scope__key__in=ids
    )
    for amount in _sum_by_currency(penalties, "currency"):
        yield _("Penalties of {amount} are credited by the next run.").format(amount=amount)
    if Line.objects.filter(document__in=ids, kind__in=funding.map_pool_readers()).exists():
        yield _(
            "Money that passes through keeps the taxes of its other side. To change them, "
            "cancel the payer's and the beneficiaries' documents before the same run."
        )


def _sum_by_currency(rows: Any, currency: str) -> list[Money]:
    sums = rows.values_list(currency).annotate(Sum("amount")).order_by(currency)
    return [Money.rounded(amount, code) for code, amount in sums if amount]


def _list_buttons(document: Document, user: User) -> Iterator[Button]:
    if user.is_clerk and not (document.cancels_id or document.is_cancelled):
        yield Button(_TITLE, reverse("admin:payments_rebilling_new", args=[document.pk]), "undo")


DOCUMENT_ACTIONS.append(_list_buttons)

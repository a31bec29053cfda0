"""This module holds the pages that propose, show, print and end a payment plan."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from typing import Any

from django import forms
from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import URLPattern, reverse
from django.utils import timezone
from django.utils.formats import date_format
from django.utils.translation import gettext_lazy as _

from quotepart.billing.admin.panels import DOCUMENT_ACTIONS, DOCUMENT_PANELS
from quotepart.billing.models import Document
from quotepart.core import fields
from quotepart.core.admin.action_page import ActionPage, read_posted
from quotepart.core.admin.approvals import ProposalAdmin
from quotepart.core.admin.pages import Button
from quotepart.core.admin.requests import get_signed_in_user
from quotepart.core.admin.responses import pdf_response
from quotepart.core.currency import Money
from quotepart.core.display import badge
from quotepart.core.facts.trail import MAX_REASON_LENGTH
from quotepart.core.forms import DayField, MoneyField, PlainForm
from quotepart.core.models import User
from quotepart.core.periods import add_months
from quotepart.core.roles import Role
from quotepart.core.text import Text
from quotepart.payments.desk import plans
from quotepart.payments.dunning.interest import Lateness
from quotepart.payments.models import Balance, PaymentPlan
from quotepart.payments.rules import instalments as rules

_USUAL_COUNT = 3
_END_IT = _("End the payment plan")


class SplitForm(PlainForm, forms.Form):
    """This form asks how to split a debt. It only fills in the other form."""

    count = forms.IntegerField(
        label=_("Number of instalments"),
        min_value=rules.FEWEST_INSTALMENTS,
        max_value=rules.MOST_INSTALMENTS,
    )
    first_day = DayField(label=_("First instalment on"))

    def clean_first_day(self) -> date:
        day = self.cleaned_data["first_day"]
        fields.DayField().validate(day, None)
        return day


class PlanForm(PlainForm, forms.Form):
    reason = forms.CharField(label=_("Reason"), max_length=MAX_REASON_LENGTH)
    waives_penalties = forms.BooleanField(
        label=_("Waive the penalties"),
        required=False,
        help_text=_(
            "No interest or recovery fee is then owed, and any that was billed is credited."
        ),
    )

    def __init__(self, data: Any, document: Document, proposed: Sequence[rules.Due]) -> None:
        super().__init__(data)
        if not plans.has_penalties_to_waive(document):
            del self.fields["waives_penalties"]
        self.ranks = range(1, len(proposed) + 1)
        for rank, (day, amount) in zip(self.ranks, proposed, strict=True):
            day_field = DayField(initial=day)
            amount_field = MoneyField(
                currency=document.currency, initial=Money(amount, document.currency)
            )
            day_field.widget.attrs["aria-label"] = _("Day of instalment {rank}").format(rank=rank)
            amount_field.widget.attrs["aria-label"] = _("Amount of instalment {rank}").format(
                rank=rank
            )
            self.fields |= {f"day_{rank}": day_field, f"amount_{rank}": amount_field}

    def list_rows(self) -> list[tuple[forms.BoundField, forms.BoundField]]:
        return [(self[f"day_{rank}"], self[f"amount_{rank}"]) for rank in self.ranks]

    def read_instalments(self) -> list[tuple[date, Money]]:
        typed = self.cleaned_data
        return [(typed[f"day_{rank}"], typed[f"amount_{rank}"]) for rank in self.ranks]


class EndingForm(PlainForm, forms.Form):
    reason = forms.CharField(label=_("Reason"), max_length=MAX_REASON_LENGTH)


@admin.register(PaymentPlan)
class PaymentPlanAdmin(ProposalAdmin):
    list_display = ["number", "document", "party", "amount", "author", "progress"]
    list_filter = ["approval"]
    list_select_related = [
        "document__party",
        "document__balance",
        "document__cancellation",
        "author",
    ]
    search_fields = ["document__number", "document__party__name"]
    fields = ["document", "amount", "reason", "waives_penalties"]
    page_template = "payments/desk/plan.html"
    empty_hint = _("A payment plan is proposed from its document's page.")

    @admin.display(description=_("number"), ordering="pk")
    def number(self, plan: PaymentPlan) -> str:
        return str(plan)

    @admin.display(description=_("party"), ordering="document__party__name")
    def party(self, plan: PaymentPlan) -> str:
        return str(plan.party)

    @admin.display(description=_("status"))
    def progress(self, plan: PaymentPlan) -> str:
        return _render_progress(plan) if plan.is_approved else self.state(plan)

    def routes(self) -> list[URLPattern]:
        methods = ["GET", "POST"]
        return [
            *super().routes(),
            self.route("propose/<int:pk>/", self.propose_view, "propose", Role.CLERK, methods),
            self.route("<int:pk>/end/", self.end_view, "end", Role.MANAGER, methods),
            self.route("<int:pk>/pdf/", self.pdf_view, "pdf"),
        ]

    def summary_fields(self, request: HttpRequest, obj: Any) -> list[str]:
        return [*self.fields, "ended_on"]

    def page_buttons(self, request: HttpRequest, obj: Any) -> list[Button]:
        buttons = super().page_buttons(request, obj)
        if obj.is_in_force:
            buttons += _list_actions(obj.document, get_signed_in_user(request))
            url = self.url("pdf", obj.pk)
            buttons.append(Button(_("Print the schedule"), url, "picture_as_pdf", primary=True))
        return buttons

    def page_context(self, request: HttpRequest, obj: Any) -> dict[str, Any]:
        return super().page_context(request, obj) | _build_schedule_context(obj)

    def list_effects(self, obj: Any) -> Iterable[Text]:
        yield from _list_plan_effects(obj.document.balance)
        if obj.waives_penalties:
            yield _("Its penalties are waived, and any that were billed are credited.")
        elif Lateness.of(obj.document.balance):
            yield _("Late interest still runs from its due date.")

    def propose_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        balance = get_object_or_404(Balance, pk=pk)
        document, today = balance.document, timezone.localdate()
        first_day = max(
            plans.find_first_possible_day(document), add_months(today.replace(day=1), 1)
        )
        usual = {"count": _USUAL_COUNT, "first_day": first_day}
        split_form = SplitForm(request.GET or None, initial=usual)
        split = split_form.cleaned_data if split_form.is_valid() else usual
        proposed = rules.split_monthly(balance.outstanding.amount, balance.currency, **split)
        form = PlanForm(read_posted(request), document, proposed)

        def act() -> PaymentPlan:
            return plans.propose_plan(
                document,
                form.read_instalments(),
                form.cleaned_data["reason"],
                get_signed_in_user(request),
                waives_penalties=form.cleaned_data.get("waives_penalties", False),
            )

        interest = _("Late interest still runs from its due date, unless the penalties are waived.")
        page = ActionPage(
            title=_("Payment plan for {number}").format(number=document),
            subject=document,
            summary=_summarise(balance),
            effects=[*_list_plan_effects(balance), *([interest] if Lateness.of(balance) else [])],
            obstacle=PaymentPlan(document=document, amount=balance.outstanding).find_obstacle(),
            form=form,
            button=_("Agree the payment plan"),
            needs_approval=True,
            template="payments/desk/propose_plan.html",
        )
        return page.respond(self, request, act, split_form=split_form, balance=balance)

    def end_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        plan, form = self.find(request, pk), EndingForm(read_posted(request))

        def act() -> Document:
            plans.end_plan(plan, form.cleaned_data["reason"], get_signed_in_user(request))
            return plan.document

        page = ActionPage(
            title=_("End the payment plan {plan}").format(plan=plan),
            subject=plan.document,
            summary=_summarise(plan.document.balance),
            effects=_list_ending_effects(plan.document.balance),
            obstacle=None if plan.is_in_force else plans.NOT_IN_FORCE,
            form=form,
            button=_END_IT,
        )
        return page.respond(self, request, act)

    def pdf_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        plan = self.find(request, pk)
        if not plan.is_in_force:
            self.message_user(request, plans.NOT_IN_FORCE, "error")
            return redirect(plan)
        return pdf_response(plans.render_schedule(plan), f"{plan}.pdf")


def _summarise(balance: Balance) -> list[tuple[Text, object]]:
    return [
        (_("Document"), balance.document),
        (_("Party"), balance.party),
        (_("Payable by"), date_format(balance.due_on, "SHORT_DATE_FORMAT")),
        (_("Left to settle"), balance.outstanding),
    ]


def _list_plan_effects(balance: Balance) -> Iterator[Text]:
    yield _("Reminders and formal notices ask only for the instalments whose day has passed.")
    if "debit" in balance.document.terms:
        yield _("Each instalment is debited on its day, in place of the whole amount.")


def _list_ending_effects(balance: Balance) -> Iterator[Text]:
    yield _("All that is left is due again, and can be chased and debited at once.")
    if balance.is_at_the_bank():
        yield _("The debit that is at the bank goes ahead.")
    if hasattr(balance.document, "waiver"):
        yield _("Its penalties stay waived, unless a manager deletes the waiver.")


def _render_progress(plan: PaymentPlan) -> str:
    """Return the badge that says how an approved plan stands."""
    if not plan.is_in_force:
        return badge(_("Ended"), "plain")
    if (next_day := plan.document.balance.deferred_until) is None:
        return badge(_("Settled"), "good")
    is_late = next_day < timezone.localdate()
    return badge(_("Late"), "bad") if is_late else badge(_("In force"), "busy")


def _list_actions(document: Document, user: User) -> Iterator[Button]:
    if not (user.is_clerk and document.balance.outstanding > 0):
        return
    own = PaymentPlan.objects.filter(document=document)
    if plan := own.in_force().first():
        if user.is_manager:
            url = reverse("admin:payments_paymentplan_end", args=[plan.pk])
            yield Button(_END_IT, url, "event_busy")
    elif not own.waiting().exists():
        url = reverse("admin:payments_paymentplan_propose", args=[document.pk])
        yield Button(_("Propose a payment plan"), url, "calendar_month")


def _build_panel(document: Document) -> dict[str, Any]:
    own = PaymentPlan.objects.filter(document=document)
    plan = own.in_force().first() or own.waiting().first()
    return _build_schedule_context(plan) if plan else {}


def _build_schedule_context(plan: PaymentPlan) -> dict[str, Any]:
    progress = _render_progress(plan) if plan.is_approved else ""
    return plans.build_schedule(plan) | {"progress": progress}


DOCUMENT_ACTIONS.append(_list_actions)
DOCUMENT_PANELS.append(("payments/desk/plan_panel.html", _build_panel))

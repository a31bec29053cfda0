"""This module holds the pages that merge a duplicate party into another."""

from collections.abc import Iterator
from datetime import date
from typing import Any

from django import forms
from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import URLPattern, reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from quotepart.billing.admin.panels import PARTY_ACTIONS
from quotepart.billing.models import Party
from quotepart.core.admin.action_page import ActionPage, read_posted
from quotepart.core.admin.approvals import ProposalAdmin
from quotepart.core.admin.pages import Button
from quotepart.core.admin.requests import get_signed_in_user
from quotepart.core.currency import Money
from quotepart.core.forms import PlainForm
from quotepart.core.models import User
from quotepart.core.roles import Role
from quotepart.core.text import number
from quotepart.payments.accounting.reports import sum_owed_on
from quotepart.payments.desk import mergers
from quotepart.payments.models import Merger


class MergerForm(PlainForm, forms.ModelForm):
    # The reference tells two duplicates apart, which their names cannot.
    kept = forms.ModelChoiceField(
        Party.objects.all(),
        to_field_name="reference",
        widget=forms.TextInput,
        label=gettext_lazy("Reference of the party to keep"),
        error_messages={"invalid_choice": gettext_lazy("No party has this reference.")},
    )

    class Meta:
        model = Merger
        fields = ["kept", "reason"]


@admin.register(Merger)
class MergerAdmin(ProposalAdmin):
    list_display = ["number", "duplicate", "kept", "merged_on", "author", "state"]
    list_filter = ["approval"]
    list_select_related = ["duplicate", "kept", "author"]
    fields = ["duplicate", "kept", "reason", "merged_on"]
    empty_hint = gettext_lazy("A duplicate party is merged from its own page.")

    @admin.display(description=gettext_lazy("number"), ordering="pk")
    def number(self, merger: Merger) -> str:
        return str(merger)

    def routes(self) -> list[URLPattern]:
        new = self.route("party/<int:party_id>/", self.new_view, "new", Role.CLERK, ["GET", "POST"])
        return [*super().routes(), new]

    def page_title(self, obj: Any) -> str:
        return f"{super().page_title(obj)} · {obj.approval_summary}"

    def list_effects(self, obj: Merger) -> Iterator[str]:
        return _list_effects(obj.duplicate)

    def new_view(self, request: HttpRequest, party_id: int) -> HttpResponse:
        duplicate = get_object_or_404(Party, pk=party_id)
        form = MergerForm(
            read_posted(request),
            instance=Merger(duplicate=duplicate),
            initial={"kept": request.GET.get("kept", "")},
        )

        def merge() -> Merger:
            mergers.request_merger(form.instance, get_signed_in_user(request))
            return form.instance

        return ActionPage(
            title=_("Merge {party} into another party").format(party=duplicate),
            subject=duplicate,
            summary=[(_("Duplicate party"), duplicate), (_("Reference"), duplicate.reference)],
            effects=_list_effects(duplicate),
            obstacle=mergers.find_obstacle(duplicate),
            form=form,
            button=_("Merge"),
            needs_approval=True,
        ).respond(self, request, merge)


def _list_effects(duplicate: Party) -> Iterator[str]:
    for rows, _field in mergers.list_facts_of(duplicate):
        text = _("Its {things} ({count}) pass to the party that is kept.")
        yield text.format(things=rows.model._meta.verbose_name_plural, count=number(rows.count()))
    for (_party, currency), amount in sorted(sum_owed_on(date.max, duplicate).items()):
        text = _("Its balance of {amount} passes too, with its documents and payments.")
        yield text.format(amount=Money(amount, currency))
    yield _("Nothing more is owed, and its issued documents stay as they are.")
    yield _("The party that is kept keeps its own address and IBAN. A merger cannot be undone.")


def _list_buttons(party: Party, user: User) -> Iterator[Button]:
    if user.is_clerk:
        url = reverse("admin:payments_merger_new", args=[party.pk])
        yield Button(_("Merge into another party"), url, "merge")


PARTY_ACTIONS.append(_list_buttons)

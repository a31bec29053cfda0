from typing import Any

from django import forms
from django.contrib import admin
from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern, reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from quotepart.core.admin.facts import FactAdmin
from quotepart.core.admin.pages import Button
from quotepart.core.admin.requests import signed_in
from quotepart.core.db.locks import lock_until_commit
from quotepart.core.forms import PlainForm
from quotepart.core.text import number
from quotepart.ftth.indexation import Proposal, next_proposal
from quotepart.ftth.models import Indexation, IndexValue


@admin.register(IndexValue)
class IndexValueAdmin(FactAdmin):
    list_display = ["year", "series", "value"]
    list_filter = ["series"]
    fields = ["series", "year", "value"]
    add_label = _("New value")
    empty_hint = _("A posteriori prices need the wage and consumer price indices.")

    def page_after_save(self, obj: IndexValue) -> str:
        return self.url("changelist")


class IndexationForm(PlainForm, forms.ModelForm):
    class Meta:
        model = Indexation
        fields = ["valid_from", "factor"]

    def __init__(self, proposal: Proposal, data: Any) -> None:
        super().__init__(data)
        self.proposal = proposal

    def clean_factor(self) -> Any:
        highest = self.proposal.highest_factor
        if self.cleaned_data["factor"] > highest:
            raise ValidationError(
                _("The factor can be {highest} at most (§11).").format(highest=number(highest))
            )
        if 2 * self.cleaned_data["factor"] < highest:
            raise ValidationError(
                _("This multiplies the reference prices. It is not a rate of increase.")
            )
        return self.cleaned_data["factor"]

    def clean_valid_from(self) -> Any:
        if self.cleaned_data["valid_from"].year != self.proposal.year:
            raise ValidationError(
                _("The next grid starts in {year}.").format(year=self.proposal.year)
            )
        return self.cleaned_data["valid_from"]

    def full_clean(self) -> None:
        super().full_clean()
        for conflict in self.proposal.conflicts(**self.cleaned_data) if self.is_valid() else ():
            self.add_error(None, str(conflict.message))


@admin.register(Indexation)
class IndexationAdmin(FactAdmin):
    list_display = fields = ["valid_from", "factor"]
    add_label = _("Record a past factor")
    empty_hint = _("No grid has been indexed yet.")

    def routes(self) -> list[URLPattern]:
        return [
            *super().routes(),
            self.route("next/", self.next_view, "next", methods=["GET", "POST"]),
        ]

    def next_view(self, request: HttpRequest) -> HttpResponse:
        if request.method == "POST" and (accepted := self._accept(request)):
            return accepted
        proposal = next_proposal(timezone.localdate())
        context: dict[str, Any] = {"proposal": proposal}
        if not proposal.missing_years:
            proposed = {"valid_from": proposal.valid_from, "factor": proposal.highest_factor}
            form = context["form"] = IndexationForm(proposal, request.GET or proposed)
            context["grid"] = proposal.grid(**form.cleaned_data) if form.is_valid() else None
            context["is_past"] = (
                form.is_valid() and form.cleaned_data["valid_from"] <= timezone.localdate()
            )
        buttons = [Button(_("Past factors"), self.url("changelist"), "history")]
        title = _("Indexation of {year}").format(year=proposal.year)
        return self.render(request, "ftth/indexation.html", title, buttons=buttons, **context)

    @transaction.atomic
    def _accept(self, request: HttpRequest) -> HttpResponse | None:
        if not self.has_add_permission(request):
            raise PermissionDenied
        lock_until_commit(self.opts.app_label)
        proposal = next_proposal(timezone.localdate())
        form = IndexationForm(proposal, request.POST)
        if proposal.missing_years or not form.is_valid():
            self.message_user(
                request, _("Someone acted on this meanwhile. Here is how it stands now."), "error"
            )
            return None
        proposal.accept(**form.cleaned_data, user=signed_in(request))
        return redirect(
            f"{reverse('admin:ftth_price_grids')}?day={form.cleaned_data['valid_from']}"
        )

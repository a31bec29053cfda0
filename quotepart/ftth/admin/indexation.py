"""This module holds the pages of indices, and the page where a manager accepts next year's grid."""

from typing import Any

from django import forms
from django.contrib import admin
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern, reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from quotepart.core.admin.facts import FactAdmin
from quotepart.core.admin.indices import YearlyIndexAdmin
from quotepart.core.admin.pages import Button
from quotepart.core.admin.requests import get_signed_in_user
from quotepart.core.exceptions import StepRefusedError
from quotepart.core.forms import PlainForm
from quotepart.ftth.admin.offers import find_asked_offer
from quotepart.ftth.indexation import Proposal, accept_indexation, propose_next_grid
from quotepart.ftth.models import Indexation, IndexValue


@admin.register(IndexValue)
class IndexValueAdmin(YearlyIndexAdmin):
    empty_hint = _("A posteriori prices need the wage and consumer price indices.")


class IndexationForm(PlainForm, forms.ModelForm):
    class Meta:
        model = Indexation
        fields = ["valid_from", "factor"]

    # The address must keep naming the offer when the form is sent.
    offer = forms.CharField(widget=forms.HiddenInput, required=False)

    def __init__(self, proposal: Proposal, data: Any) -> None:
        super().__init__(data)
        self.proposal = proposal

    def clean(self) -> None:
        self.cleaned_data.pop("offer", None)

    def full_clean(self) -> None:
        super().full_clean()
        for field, cause in list(
            self.proposal.find_faults(**self.cleaned_data) if self.is_valid() else ()
        ):
            self.add_error(field, cause)


@admin.register(Indexation)
class IndexationAdmin(FactAdmin):
    list_display = fields = ["valid_from", "factor", "offer"]
    list_select_related = list_filter = ["offer"]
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
        proposal = propose_next_grid(find_asked_offer(request), timezone.localdate())
        context: dict[str, Any] = {"proposal": proposal}
        if not proposal.missing_years:
            proposed = {"valid_from": proposal.valid_from, "factor": proposal.highest_factor}
            typed = request.GET.dict() if "factor" in request.GET else proposed
            form = context["form"] = IndexationForm(proposal, typed | {"offer": proposal.offer.pk})
            context["grid"] = proposal.build_grid(**form.cleaned_data) if form.is_valid() else None
            context["is_past"] = (
                form.is_valid() and form.cleaned_data["valid_from"] <= timezone.localdate()
            )
        buttons = [Button(_("Past factors"), self.url("changelist"), "history")]
        title = _("Indexation of {year}: {offer}").format(
            year=proposal.year, offer=proposal.offer.name
        )
        return self.render(request, "ftth/indexation.html", title, buttons=buttons, **context)

    def _accept(self, request: HttpRequest) -> HttpResponse | None:
        """Store the posted grid and go to its notices. If it is refused, say why instead."""
        if not self.has_add_permission(request):
            raise PermissionDenied
        proposal = propose_next_grid(find_asked_offer(request), timezone.localdate())
        form = IndexationForm(proposal, request.POST)
        try:
            if proposal.missing_years or not form.is_valid():
                raise StepRefusedError(
                    _("Someone acted on this meanwhile. Here is how it stands now.")
                )
            accept_indexation(proposal.offer, **form.cleaned_data, user=get_signed_in_user(request))
        except StepRefusedError as error:
            self.message_user(request, str(error), "error")
            return None
        self.message_user(request, _("The grid is recorded. Tell the operators of it."), "success")
        day = {"day": form.cleaned_data["valid_from"]}
        return redirect(reverse("admin:ftth_offer_notices", args=[proposal.offer.pk], query=day))

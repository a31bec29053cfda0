"""This module holds the pages on which staff draft, send and sign amendments."""

from pathlib import PurePath
from typing import Any

from django import forms
from django.contrib import admin
from django.http import FileResponse, HttpRequest, HttpResponseBase
from django.shortcuts import redirect
from django.urls import URLPattern
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from quotepart.contracts.hta.admin.amendment_forms import (
    AmendmentForm,
    ChoiceForm,
    SignatureForm,
    list_form_fields,
)
from quotepart.contracts.hta.admin.currency_labels import SumsAdmin
from quotepart.contracts.hta.admin.letters import LetterPages
from quotepart.contracts.hta.admin.tariffs import build_tariff_field
from quotepart.contracts.hta.amendments import signing
from quotepart.contracts.hta.amendments.letter import render_amendment
from quotepart.contracts.hta.amendments.previews import preview_amendment
from quotepart.contracts.hta.models import Amendment, Contract
from quotepart.contracts.hta.models.amendments import TYPE_SPECIFIC_FIELDS
from quotepart.contracts.hta.particulars import list_contract_events
from quotepart.contracts.hta.terms import ContractTerms
from quotepart.core.admin.approvals import ApprovableAdmin
from quotepart.core.admin.pages import Button
from quotepart.core.admin.responses import pdf_response
from quotepart.core.display import badge
from quotepart.core.exceptions import StepRefusedError
from quotepart.core.roles import Role


@admin.register(Amendment)
class AmendmentAdmin(LetterPages, SumsAdmin, ApprovableAdmin):
    form = AmendmentForm
    list_display = ["reference", "contract", "type", "requested_on", "effective_on", "state"]
    list_filter = ["approval", "is_signed", "type"]
    list_select_related = ["contract"]
    search_fields = ["reference", "contract__reference", "contract__party__name"]
    autocomplete_fields = ["contract", "balance_party", "new_customer"]
    fields = [
        *("reference", "contract", "type", "requested_on", "effective_on", "tariff", "powers_kw"),
        *("works_cost", "months", "starts_at", "ends_at", "max_kw", "payment_days"),
        *("grouped_points", "overhead_km", "underground_km", "balance_party", "is_asked_by_party"),
        "new_customer",
    ]
    conditional_fields = {
        name: " || ".join(
            f"type == '{kind}'" for kind in Amendment.Type.values if name in list_form_fields(kind)
        )
        for name in (*TYPE_SPECIFIC_FIELDS, "effective_on")
    }
    page_template = "hta/amendment.html"
    reference_prefix = "AVENANT"
    is_searched = True
    add_label = _("New amendment")
    empty_hint = _("Draft the customer's request. It counts once approved, sent and signed.")

    @admin.display(description=_("status"), ordering="approval")
    def state(self, obj: Any) -> str:
        if obj.is_signed or obj.sent_on:
            return badge(_("Signed"), "good") if obj.is_signed else badge(_("Sent"), "busy")
        return super().state(obj)

    def formfield_for_dbfield(self, db_field: Any, request: HttpRequest, **kwargs: Any) -> Any:
        if db_field.name == "tariff":
            return build_tariff_field(required=False)
        return super().formfield_for_dbfield(db_field, request, **kwargs)

    def get_changeform_initial_data(self, request: HttpRequest) -> dict[str, Any]:
        """Prefill the last powers agreed, so that only those that change need typing."""
        initial = super().get_changeform_initial_data(request)
        for contract in Contract.objects.filter(pk=initial.get("contract", 0)):
            powers = ContractTerms(contract).timeline.steps[-1].powers
            initial.setdefault("powers_kw", "/".join(map(str, powers)))
        return initial

    def summary_value(self, obj: Any, field: Any) -> str:
        return "" if getattr(obj, field.name) is False else super().summary_value(obj, field)

    def routes(self) -> list[URLPattern]:
        return [
            *super().routes(),
            self.step(
                "send",
                Role.CLERK,
                lambda obj, user, _request: signing.send_amendment(obj, timezone.localdate(), user),
            ),
            self.step("sign", Role.CLERK, self._sign, keeps=["signed_on"]),
            self.step(
                "choose",
                Role.CLERK,
                lambda obj, user, request: signing.record_choice(
                    obj, user=user, **_clean_or_refuse(ChoiceForm(request.POST))
                ),
                keeps=list(ChoiceForm.base_fields),
            ),
            self.route("<int:pk>/pdf/", self.pdf_view, "pdf"),
            self.route("<int:pk>/scan/", self.scan_view, "scan"),
        ]

    def _sign(self, obj: Amendment, user: Any, request: HttpRequest) -> None:
        planned = obj.day
        signing.sign_amendment(
            obj, user=user, **_clean_or_refuse(SignatureForm(request.POST, request.FILES))
        )
        if obj.day != planned:
            message = _("It takes effect on {day:%d/%m/%Y}, the 1st after its signature.")
            self.message_user(request, message.format(day=obj.day), "warning")

    def page_buttons(self, request: HttpRequest, obj: Any) -> list[Button]:
        buttons = super().page_buttons(request, obj)
        if obj.letter or not obj.is_signed:
            buttons.append(Button(_("Open the PDF"), self.url("pdf", obj.pk), "picture_as_pdf"))
        if obj.scan:
            buttons.append(Button(_("Signed copy"), self.url("scan", obj.pk), "download"))
        return buttons

    def page_context(self, request: HttpRequest, obj: Any) -> dict[str, Any]:
        typed = {name: value for name, value in request.GET.items() if name != "scan"}
        conflicts = [] if obj.is_signed else list(obj.find_conflicts([obj]))
        events = (
            list_contract_events(ContractTerms(obj.contract), timezone.localdate())
            if obj.is_signed and obj.months
            else []
        )
        return super().page_context(request, obj) | {
            "conflicts": conflicts,
            "outlook": None if conflicts else preview_amendment(obj),
            "signature_form": SignatureForm(initial=typed),
            "choice_form": ChoiceForm(initial=typed),
            "events": [event for event in events if event.fact == obj],
        }

    def pdf_view(self, request: HttpRequest, pk: int) -> HttpResponseBase:
        obj = self.find(request, pk)
        if obj.letter:
            return FileResponse(obj.letter.open(), filename=f"avenant-{obj.pk}.pdf")
        if obj.is_signed or any(obj.find_conflicts([obj])):
            return redirect(obj)
        return pdf_response(render_amendment(obj), "avenant-projet.pdf")

    def scan_view(self, request: HttpRequest, pk: int) -> HttpResponseBase:
        obj = self.find(request, pk)
        if not obj.scan:
            return redirect(obj)
        name = f"avenant-{obj.pk}-signe{PurePath(obj.scan.name).suffix}"
        return FileResponse(obj.scan.open(), as_attachment=True, filename=name)


def _clean_or_refuse(form: forms.Form) -> dict[str, Any]:
    """Return the form's cleaned data, or refuse the step with the form's errors."""
    if not form.is_valid():
        causes = (
            _("{place}: {cause}").format(place=field.label, cause=cause)
            for field in form
            for cause in field.errors
        )
        raise StepRefusedError(" ".join(causes))
    return form.cleaned_data

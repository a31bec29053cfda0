"""This module holds a contract's continuity and advice pages."""

from datetime import date

from django import forms
from django.core.validators import MaxValueValidator, MinValueValidator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from quotepart.contracts.hta.advice import advise
from quotepart.contracts.hta.correspondence import letters
from quotepart.contracts.hta.models import (
    Claim,
    Commitment,
    Dip,
    Outage,
)
from quotepart.contracts.hta.quality.continuity import HALF_YEAR, Continuity, has_half_yearly_report
from quotepart.core import french
from quotepart.core.admin.facts import FactAdmin, additions
from quotepart.core.admin.pages import Button
from quotepart.core.admin.related import Related
from quotepart.core.admin.responses import pdf_response
from quotepart.core.forms import DayField, PlainForm


class _DayForm(PlainForm, forms.Form):
    on = DayField(
        label=_("On the day"),
        validators=[MinValueValidator(date(1990, 1, 1)), MaxValueValidator(date(2099, 12, 31))],
    )


def build_day_form(request: HttpRequest) -> _DayForm:
    return _DayForm(
        request.GET if "on" in request.GET else {"on": french.short_day(timezone.localdate())}
    )


def get_requested_day(request: HttpRequest) -> date:
    """Return the day that the request asks for, or today if it gives no valid one."""
    form = build_day_form(request)
    return form.cleaned_data["on"] if form.is_valid() else timezone.localdate()


class StudyPages(FactAdmin):
    def routes(self) -> list[URLPattern]:
        return [
            *super().routes(),
            self.route("<int:pk>/advice/", self.advice_view, "advice"),
            self.route("<int:pk>/advice/pdf/", self.advice_pdf_view, "advice_pdf"),
            self.route("<int:pk>/continuity/", self.continuity_view, "continuity"),
            self.route("<int:pk>/continuity/pdf/", self.continuity_pdf_view, "continuity_pdf"),
            self.route("<int:pk>/continuity/half-year/", self.half_year_pdf_view, "half_year_pdf"),
        ]

    def continuity_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        contract, day = self.find(request, pk), get_requested_day(request)
        report, buttons = Continuity(contract).report(day), []
        if has_half_yearly_report(contract, day):
            url = f"{self.url('half_year_pdf', pk)}?on={day}"
            buttons.append(Button(_("Half-yearly report"), url, "picture_as_pdf"))
        pdf = f"{self.url('continuity_pdf', pk)}?on={day}"
        return self.render(
            request,
            "hta/continuity.html",
            _("Continuity"),
            original=contract,
            report=report,
            conflicts=list(report.commitment.check_against_previous()) if report.commitment else [],
            day_form=build_day_form(request),
            related=filter(
                None,
                [
                    Related(Dip, "contract", ["occurred_at", "depth_percent", "duration_ms"]).table(
                        contract
                    )
                ],
            ),
            buttons=[
                *additions(request, contract, Outage, Dip, Commitment, Claim),
                *buttons,
                Button(_("Yearly report"), pdf, "picture_as_pdf", primary=True),
            ],
        )

    def continuity_pdf_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        content = letters.render_continuity_report(
            self.find(request, pk), get_requested_day(request)
        )
        return pdf_response(content, "bilan-de-continuite.pdf")

    def half_year_pdf_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        contract, day = self.find(request, pk), get_requested_day(request)
        if not has_half_yearly_report(contract, day):
            cause = _("The half-yearly report is an option that this contract does not pay for.")
            self.message_user(request, cause, "error")
            return redirect(self.url("continuity", pk))
        content = letters.render_continuity_report(contract, day, HALF_YEAR)
        return pdf_response(content, "bilan-semestriel-de-continuite.pdf")

    def advice_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        contract = self.find(request, pk)
        advice = advise(contract, timezone.localdate())
        buttons = (
            [Button(_("Open the PDF"), self.url("advice_pdf", pk), "picture_as_pdf", primary=True)]
            if advice
            else []
        )
        title = _("Advice on powers and option")
        return self.render(
            request, "hta/advice.html", title, original=contract, advice=advice, buttons=buttons
        )

    def advice_pdf_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        contract = self.find(request, pk)
        if (advice := advise(contract, timezone.localdate())) is None:
            return redirect(self.url("advice", pk))
        return pdf_response(letters.render_advice(contract, advice), "conseil.pdf")

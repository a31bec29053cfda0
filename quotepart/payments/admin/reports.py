"""This module holds the accountant's pages."""

from datetime import date, timedelta
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404
from django.urls import URLPattern
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from quotepart.billing.documents.output.rendering import render_letter
from quotepart.billing.models import Issuer, Party
from quotepart.core.admin.pages import Button, PagesAdmin
from quotepart.core.admin.requests import paginate_rows
from quotepart.core.admin.responses import pdf_response, streamed_response, xlsx_response
from quotepart.core.fields import DayField
from quotepart.core.forms import PlainForm
from quotepart.core.taxes import Exemption, Tax
from quotepart.core.text import Text
from quotepart.payments.accounting import fec, journals, reports, years
from quotepart.payments.accounting.tax_summary import build_tax_summary
from quotepart.payments.models import Closing, Payment

AGES = (_("Not yet due"), "1–30", "31–60", "61–90", "> 90", _("Credits and advances"))
_UNTAXED_ROWS: dict[str, Text] = {
    Exemption.OUT_OF_SCOPE: _("Not taxable"),
    Exemption.TERRITORY: _("No VAT in this territory"),
    Exemption.REVERSE_CHARGE: _("Reverse charge"),
    Exemption.ABROAD: _("Supplied abroad"),
}


def _make_day_field(label: Text) -> Any:
    field = DayField(label)
    return field.formfield(validators=[lambda day: field.validate(day, None)])


class DayForm(PlainForm, forms.Form):
    last = _make_day_field(_("On the day"))


class SpanForm(PlainForm, forms.Form):
    first, last = _make_day_field(_("First day")), _make_day_field(_("Last day"))


def _bind_form(form: type[forms.Form], request: HttpRequest, **default: date) -> Any:
    """Bind the form to the query string, or to the defaults if no day was asked for."""
    return form(request.GET if "last" in request.GET else default)


def _name_tax(tax: Tax) -> str:
    return str(_UNTAXED_ROWS[tax.exemption]) if tax.percent is None else tax.name


def _make_excel_button(request: HttpRequest) -> Button:
    return Button(_("Export to Excel"), f"?{request.GET.urlencode()}&xlsx", "download")


class ReportPages(PagesAdmin):
    def routes(self) -> list[URLPattern]:
        return [
            *super().routes(),
            self.route("aged/", self.aged_view, "aged"),
            self.route("vat/", self.vat_view, "vat"),
            self.route("fec/", self.fec_view, "fec"),
            self.route("statement/<int:pk>/", self.statement_view, "statement"),
        ]

    def aged_view(self, request: HttpRequest) -> HttpResponseBase:
        form = _bind_form(DayForm, request, last=timezone.localdate())
        rows = reports.build_aged_balance(form.cleaned_data["last"]) if form.is_valid() else []
        if "xlsx" in request.GET:
            return xlsx_response(
                "balance-agee",
                (_("Party"), _("Currency"), *AGES, _("Total")),
                ((str(it.party or _("Total")), it.currency, *it.columns, it.total) for it in rows),
            )
        page = paginate_rows(request, [row for row in rows if row.party])
        return self.render(
            request,
            "payments/aged.html",
            _("Aged balance"),
            form=form,
            ages=AGES,
            page=page,
            totals=[row for row in rows if not row.party],
            buttons=[_make_excel_button(request)],
        )

    def vat_view(self, request: HttpRequest) -> HttpResponseBase:
        last = timezone.localdate().replace(day=1) - timedelta(1)
        form = _bind_form(SpanForm, request, first=last.replace(day=1), last=last)
        summary = build_tax_summary(**form.cleaned_data) if form.is_valid() else []
        rows = [(_name_tax(row.tax), row) for row in summary]
        if "xlsx" in request.GET:
            columns = (_("Currency"), _("VAT rate (%)"), _("Billed, before tax"), _("VAT billed"))
            columns_paid = (_("Settled, before tax"), _("VAT settled"), _("Tax"))
            columns_lost = (_("Bad debts, before tax"), _("Tax on bad debts"))
            cells = (
                (
                    it.currency,
                    it.tax.percent,
                    it.base,
                    it.amount,
                    it.collected_base,
                    it.collected_amount,
                    name,
                    it.lost_base,
                    it.lost_amount,
                )
                for name, it in rows
            )
            return xlsx_response("tva", columns + columns_paid + columns_lost, cells)
        return self.render(
            request,
            "payments/vat.html",
            _("Tax summary"),
            form=form,
            rows=rows,
            has_losses=any(row.lost_base for row in summary),
            issuer=Issuer.objects.first(),
            buttons=[_make_excel_button(request)],
        )

    def fec_view(self, request: HttpRequest) -> HttpResponseBase:
        books = journals.list_books()
        for year, currency in books:
            if request.GET.get("books") == f"{year}-{currency}":
                siren = Issuer.objects.values_list("siren", flat=True).first() or ""
                name = f"{siren}FEC{years.find_days(year)[1]:%Y%m%d}.txt"
                return streamed_response(fec.build_fec_rows(year, currency), name)
        unknown = Payment.objects.filter(party=None, is_set_aside=False).exclude(unmatched=0)
        return self.render(
            request,
            "payments/fec.html",
            _("Accounting entries"),
            books=[(year, years.find_days(year)[1].year, currency) for year, currency in books],
            closing=Closing.objects.first(),
            unknown=unknown.count(),
        )

    def statement_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        party, today = get_object_or_404(Party, pk=pk), timezone.localdate()
        form = _bind_form(SpanForm, request, first=today.replace(month=1, day=1), last=today)
        span = form.cleaned_data if form.is_valid() else {}
        context = {
            "accounts": reports.build_statement(party, **span) if span else [],
            "party": party,
            **span,
        }
        if span and "pdf" in request.GET:
            content = render_letter("documents/payments/statement.html", party, context)
            return pdf_response(content, "releve-de-compte.pdf")
        pdf = Button(
            _("Open the PDF"), f"?{request.GET.urlencode()}&pdf", "picture_as_pdf", primary=True
        )
        title = _("Statement of account of {party}").format(party=party)
        return self.render(
            request, "payments/statement.html", title, form=form, buttons=[pdf], **context
        )

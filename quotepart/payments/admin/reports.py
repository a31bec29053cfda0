"""Open documents, and the accountant's pages."""

from datetime import date, timedelta
from typing import Any

from django import forms
from django.contrib import admin
from django.core.paginator import Paginator
from django.db.models import Count, QuerySet, Sum
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.urls import URLPattern
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from quotepart.billing.documents.rendering import render_letter
from quotepart.billing.models import Charge, Document, Issuer, Party
from quotepart.core.admin.columns import money_column, value_column
from quotepart.core.admin.pages import (
    Button,
    PagesAdmin,
    pdf_response,
    signed_in,
    streamed_response,
    ticked,
    xlsx_response,
)
from quotepart.core.fields import DayField
from quotepart.core.forms import PlainForm
from quotepart.core.money import round_to_unit
from quotepart.core.text import Text
from quotepart.payments import balances, fec, journals, matching, passing, reports
from quotepart.payments.exports import OPEN_DOCUMENTS
from quotepart.payments.models import Balance, Payment

_PER_PAGE = 100
AGES = (_("Not yet due"), "1–30", "31–60", "61–90", "> 90", _("Credits and advances"))


def _day(label: Text) -> Any:
    field = DayField(label)
    return field.formfield(validators=[lambda day: field.validate(day, None)])


class DayForm(PlainForm, forms.Form):
    last = _day(_("On the day"))


class SpanForm(PlainForm, forms.Form):
    first, last = _day(_("First day")), _day(_("Last day"))


def _asked(form: type[forms.Form], request: HttpRequest, **default: date) -> Any:
    return form(request.GET if "last" in request.GET else default)


def _excel(request: HttpRequest) -> Button:
    return Button(_("Export to Excel"), f"?{request.GET.urlencode()}&xlsx", "download")


@admin.register(Balance)
class BalanceAdmin(PagesAdmin):
    list_display = [
        "document",
        "party",
        value_column(Balance, "due_on"),
        money_column("outstanding", _("left to settle")),
    ]
    list_filter = ["document__type", "currency"]
    list_select_related = ["document", "party"]
    search_fields = ["document__number", "party__name", "party__reference"]
    totalled = "outstanding"
    export = OPEN_DOCUMENTS
    empty_hint = _("Every document is settled.")

    def get_queryset(self, request: HttpRequest) -> QuerySet[Balance]:
        return super().get_queryset(request).filter(settled_on=None)

    def page_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        return redirect(get_object_or_404(Balance, pk=pk))

    def routes(self) -> list[URLPattern]:
        return [
            *super().routes(),
            self.route("held/", self.held_view, "held"),
            self.route("aged/", self.aged_view, "aged"),
            self.route("vat/", self.vat_view, "vat"),
            self.route("fec/", self.fec_view, "fec"),
            self.route("statement/<int:pk>/", self.statement_view, "statement"),
            self.action("<int:pk>/set-off/", self.set_off, "set_off"),
            self.action("<int:pk>/undo-set-off/", self.undo_set_off, "undo_set_off"),
        ]

    def set_off(self, request: HttpRequest, pk: int) -> Balance:
        credit = get_object_or_404(Balance, pk=pk)
        debt = get_object_or_404(Balance, pk__in=ticked(request, "debt")[:1])
        matching.set_off_by_hand(credit, debt, signed_in(request))
        return credit

    def undo_set_off(self, request: HttpRequest, pk: int) -> Balance:
        balance = get_object_or_404(Balance, pk=pk)
        rows = balance.allocations.filter(
            pk__in=ticked(request, "row"), payment=None, cancels=False
        )
        balances.undo(rows, timezone.localdate(), signed_in(request))
        return balance

    def held_view(self, request: HttpRequest) -> HttpResponse:
        kinds = passing.passing_kinds()
        owed = Balance.objects.open().filter(
            outstanding__lt=0, document__layout__in={kind.layout.code for kind in kinds}
        )
        listed = owed.select_related("document", "party").order_by("party__name", "pk")
        page = Paginator(listed, _PER_PAGE).get_page(request.GET.get("page"))
        payable = passing.payables(list(page))
        pending = Charge.objects.pending().filter(kind__in=[kind.code for kind in kinds])
        return self.render(
            request,
            "payments/held.html",
            _("Held for others"),
            page=page,
            rows=[
                (each, -each.outstanding, payable[each.pk], -each.outstanding - payable[each.pk])
                for each in page
            ],
            pending=[
                (currency, count, round_to_unit(-amount, currency))
                for currency, count, amount in pending.values_list("currency").annotate(
                    Count("pk"), Sum("amount")
                )
            ],
        )

    def aged_view(self, request: HttpRequest) -> HttpResponseBase:
        form = _asked(DayForm, request, last=timezone.localdate())
        rows = reports.aged_balance(form.cleaned_data["last"]) if form.is_valid() else []
        if "xlsx" in request.GET:
            return xlsx_response(
                "balance-agee",
                (_("Party"), _("Currency"), *AGES, _("Total")),
                ((str(it.party or _("Total")), it.currency, *it.columns, it.total) for it in rows),
            )
        page = Paginator([row for row in rows if row.party], _PER_PAGE).get_page(
            request.GET.get("page")
        )
        return self.render(
            request,
            "payments/aged.html",
            _("Aged balance"),
            form=form,
            ages=AGES,
            page=page,
            totals=[row for row in rows if not row.party],
            buttons=[_excel(request)],
        )

    def vat_view(self, request: HttpRequest) -> HttpResponseBase:
        last = timezone.localdate().replace(day=1) - timedelta(1)
        form = _asked(SpanForm, request, first=last.replace(day=1), last=last)
        rows = reports.vat_summary(**form.cleaned_data) if form.is_valid() else []
        if "xlsx" in request.GET:
            columns = (_("Currency"), _("VAT rate (%)"), _("Billed, before tax"), _("VAT billed"))
            columns_paid = (_("Settled, before tax"), _("VAT settled"))
            return xlsx_response(
                "tva", columns + columns_paid, (list(vars(it).values()) for it in rows)
            )
        title = _("VAT summary")
        return self.render(
            request, "payments/vat.html", title, form=form, rows=rows, buttons=[_excel(request)]
        )

    def fec_view(self, request: HttpRequest) -> HttpResponseBase:
        days = (
            *Document.objects.dates("issued_on", "year"),
            *Payment.objects.dates("paid_on", "year"),
        )
        years = sorted({day.year for day in days}, reverse=True)
        books = [(year, code) for year in years for code in sorted(journals.currencies_of(year))]
        for year, currency in books:
            if request.GET.get("books") == f"{year}-{currency}":
                siren = Issuer.objects.values_list("siren", flat=True).first() or ""
                return streamed_response(fec.rows(year, currency), f"{siren}FEC{year}1231.txt")
        unknown = Payment.objects.filter(party=None, is_set_aside=False).exclude(unmatched=0)
        return self.render(
            request, "payments/fec.html", _("FEC export"), books=books, unknown=unknown.count()
        )

    def statement_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        party, today = get_object_or_404(Party, pk=pk), timezone.localdate()
        form = _asked(SpanForm, request, first=today.replace(month=1, day=1), last=today)
        span = form.cleaned_data if form.is_valid() else {}
        context = {"accounts": reports.statement(party, **span) if span else [], **span}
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

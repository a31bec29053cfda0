"""This module holds the pages *Revenue* and *Cut-off*."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, timedelta
from decimal import Decimal
from typing import Any

from django import forms
from django.db.models import Max, Min
from django.http import HttpRequest, HttpResponseBase
from django.urls import URLPattern
from django.utils import timezone
from django.utils.dates import MONTHS
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from quotepart.billing.models import Document, read_office_currency
from quotepart.core.admin.pages import Button, PagesAdmin
from quotepart.core.admin.responses import xlsx_response
from quotepart.core.charts import COLOURS, Chart, Series, Tick, side_by_side
from quotepart.core.fields import DayField
from quotepart.core.forms import PlainForm
from quotepart.core.output.spreadsheets import Value
from quotepart.core.text import Text
from quotepart.payments.accounting import cut_off, revenue
from quotepart.payments.accounting.completeness import Gap, find_gaps
from quotepart.payments.accounting.headings import Row, Section, add_up, group_by_section

_HEADING_COLUMNS = (_("Category"), _("Activity"), _("Kind of charge"))
_CUT_OFF_COLUMNS = (_("Earned, not yet billed"), _("Billed, not yet earned"))
_CLOSING_DAY = DayField(_("closing day"))
# `side_by_side` gives each pair of bars this much of the horizontal axis.
_SLOT = 10
_MILLION = 10**6


class RevenueForm(PlainForm, forms.Form):
    year = forms.TypedChoiceField(label=_("Year"), coerce=int)
    month = forms.TypedChoiceField(label=_("Month"), coerce=int, required=False)
    currency = forms.ChoiceField(label=_("Currency"))

    def __init__(self, request: HttpRequest) -> None:
        """Offer the years and currencies of the documents, and choose the latest by default."""
        documents, today = Document.objects.order_by(), timezone.localdate()
        span = documents.aggregate(first=Min("issued_on"), last=Max("issued_on"))
        first, last = (span["first"] or today).year, (span["last"] or today).year
        used = documents.values_list("currency", flat=True).distinct()
        currencies = _sort_currencies(used) or [read_office_currency()]
        super().__init__({"year": last, "currency": currencies[0], **request.GET.dict()})
        choices = {
            "year": [(year, str(year)) for year in range(max(last, today.year), first - 1, -1)],
            "month": [("", _("Whole year")), *((at, capfirst(it)) for at, it in MONTHS.items())],
            "currency": [(code, code) for code in currencies],
        }
        for name, offered in choices.items():
            self.fields[name].choices = offered  # type: ignore[attr-defined]


class CutOffForm(PlainForm, forms.Form):
    day = _CLOSING_DAY.formfield(validators=[lambda day: _CLOSING_DAY.validate(day, None)])


class RevenuePages(PagesAdmin):
    def routes(self) -> list[URLPattern]:
        return [
            *super().routes(),
            self.route("revenue/", self.revenue_view, "revenue"),
            self.route("cut-off/", self.cut_off_view, "cut_off"),
        ]

    def revenue_view(self, request: HttpRequest) -> HttpResponseBase:
        form, context = RevenueForm(request), {}
        if form.is_valid():
            year, currency = form.cleaned_data["year"], form.cleaned_data["currency"]
            months = revenue.compare_years(year, currency)
            if "xlsx" in request.GET:
                return _export_revenue(months, year, currency)
            context = _build_revenue_context(months, **form.cleaned_data)
            context["buttons"] = [_make_excel_button(f"year={year}&currency={currency}")]
        return self.render(request, "payments/revenue.html", _("Revenue"), form=form, **context)

    def cut_off_view(self, request: HttpRequest) -> HttpResponseBase:
        last_month_end = timezone.localdate().replace(day=1) - timedelta(1)
        form = CutOffForm(request.GET if "day" in request.GET else {"day": last_month_end})
        context: dict[str, Any] = {}
        if form.is_valid():
            day = form.cleaned_data["day"]
            # These are read first, or a job that ends meanwhile could leave old figures unmarked.
            gaps = list(find_gaps(day))
            if "xlsx" in request.GET:
                return _export_cut_off(day, gaps)
            rows = cut_off.build_cut_off(day)
            context = {
                "gaps": gaps,
                "columns": _CUT_OFF_COLUMNS,
                "currencies": [
                    (code, group_by_section(rows[code]), _build_cut_off_chart(rows[code], code))
                    for code in _sort_currencies(rows)
                ],
                "buttons": [_make_excel_button(f"day={day}")],
            }
        return self.render(request, "payments/cut_off.html", _("Cut-off"), form=form, **context)


def _make_excel_button(query: str) -> Button:
    return Button(_("Export to Excel"), f"?{query}&xlsx", "download")


def _sort_currencies(codes: Iterable[str]) -> list[str]:
    """Put the office's own currency first."""
    own = read_office_currency()
    return sorted(codes, key=lambda code: (code != own, code))


def _keep_revenue(rows: list[Row]) -> list[Row]:
    return [row for row in rows if row.heading.section is Section.REVENUE]


def _build_revenue_context(
    months: dict[date, list[Row]], year: int, month: int | str, currency: str
) -> dict[str, Any]:
    """Return the revenue of each month, and the detail of the chosen month or of the year."""
    by_heading = defaultdict(list)
    for first, own in months.items():
        for row in own if month in ("", first.month) else ():
            by_heading[row.heading].append(row)
    rows = [Row(heading, add_up(own)) for heading, own in by_heading.items()]
    monthly = {first: add_up(_keep_revenue(own)) for first, own in months.items()}
    columns = (str(year), str(year - 1))
    bars = [(capfirst(MONTHS[first.month]), amounts) for first, amounts in monthly.items()]
    return {
        "columns": columns,
        "currency": currency,
        "span": capfirst(MONTHS[int(month)]) if month else _("Whole year"),
        "monthly": monthly.items(),
        "yearly": add_up(_keep_revenue([row for own in months.values() for row in own])),
        "chart": _build_chart(bars, columns, currency),
        "sections": group_by_section(rows),
        "total": add_up(rows),
    }


def _build_cut_off_chart(rows: list[Row], currency: str) -> Chart | None:
    sections = group_by_section(_keep_revenue(rows))
    bars = [(each.label, each.amounts) for section in sections for each in section.activities]
    return _build_chart(bars, _CUT_OFF_COLUMNS, currency)


def _build_chart(
    bars: Sequence[tuple[Text, tuple[Decimal, Decimal]]], names: Sequence[Text], currency: str
) -> Chart | None:
    """Return a chart with a pair of bars for each label, or None if there is nothing to draw."""
    if not (largest := max((abs(it) for _label, pair in bars for it in pair), default=0)):
        return None
    # The axis has no room for seven digits.
    scale, unit = (_MILLION, f"M {currency}") if largest >= _MILLION / 2 else (1, currency)
    series = [
        Series(name, side_by_side((it[side] / scale for _label, it in bars), side), "area", colour)
        for side, (name, colour) in enumerate(zip(names, COLOURS, strict=False))
    ]
    ticks = [Tick(_SLOT * at, str(label)) for at, (label, _amounts) in enumerate(bars)]
    return Chart(series, (0, _SLOT * max(len(bars), 4)), ticks, unit)


def _export_revenue(months: dict[date, list[Row]], year: int, currency: str) -> HttpResponseBase:
    return xlsx_response(
        f"chiffre-d-affaires-{year}-{currency}",
        (_("Month"), *_HEADING_COLUMNS, _("Currency"), str(year), str(year - 1)),
        (
            (f"{month:%Y-%m}", *row.heading.cells, currency, *row.amounts)
            for month, rows in months.items()
            for row in rows
        ),
    )


def _export_cut_off(day: date, gaps: list[Gap]) -> HttpResponseBase:
    """Send the detail by party. Its name and first rows say so if it is incomplete."""

    def list_rows() -> Iterator[Sequence[Value]]:
        yield from ((str(_("These figures are incomplete.")), gap.cause) for gap in gaps)
        for currency, party, row in cut_off.list_by_party(day):
            yield *row.heading.cells, party.reference, party.name, currency, *row.amounts

    return xlsx_response(
        f"fae-pca-{day}{'-incomplet' if gaps else ''}",
        (*_HEADING_COLUMNS, _("Reference"), _("Party"), _("Currency"), *_CUT_OFF_COLUMNS),
        list_rows(),
    )

"""What every list has besides its columns: totals, periods, and its spreadsheet."""

from collections.abc import Sequence
from datetime import date, datetime, time
from decimal import Decimal
from html import unescape
from typing import Any

from django.contrib import admin
from django.contrib.admin import ModelAdmin
from django.contrib.admin.utils import label_for_field, lookup_field
from django.db.models import DateTimeField, Field, Model, Sum
from django.utils import timezone
from django.utils.html import strip_tags
from django.utils.text import capfirst
from django.utils.translation import gettext as _
from unfold.views import ChangeList

from quotepart.core.batches import BATCH_SIZE
from quotepart.core.exports import Export, file_name, readable
from quotepart.core.money import round_to_unit
from quotepart.core.periods import add_months
from quotepart.core.searching import MAX_COUNTED
from quotepart.core.spreadsheets import Value
from quotepart.core.text import tidy


class ListOfPages(ChangeList):
    def url_for_result(self, result: Any) -> str:
        return result.get_absolute_url()

    @property
    def is_capped(self) -> bool:
        return self.result_count >= MAX_COUNTED

    def totals(self) -> list[tuple[str, Decimal]]:
        if not self.model_admin.totalled or self.is_capped:
            return []
        sums = self.queryset.values_list("currency").annotate(Sum(self.model_admin.totalled))
        return [(code, round_to_unit(total, code)) for code, total in sums.order_by("currency")]


class PeriodFilter(admin.DateFieldListFilter):
    """An office goes by whole months, where Django offers the last seven days."""

    def __init__(self, field: Field, *args: Any, **kwargs: Any) -> None:
        super().__init__(field, *args, **kwargs)
        month = timezone.localdate().replace(day=1)
        year = month.replace(month=1)
        spans = (
            (_("This month"), month, 1),
            (_("Last month"), add_months(month, -1), 1),
            (_("This year"), year, 12),
            (_("Last year"), add_months(year, -12), 12),
        )
        self.links: Any = (
            (_("All"), {}),
            *(
                (title, self._span(first, add_months(first, months)))
                for title, first, months in spans
            ),
        )

    def _span(self, first: date, stop: date) -> dict[str, str]:
        return {
            self.lookup_kwarg_since: self._bound(first),
            self.lookup_kwarg_until: self._bound(stop),
        }

    def _bound(self, day: date) -> str:
        if isinstance(self.field, DateTimeField):
            return str(timezone.make_aware(datetime.combine(day, time.min)))
        return str(day)


def as_displayed(pages: ModelAdmin, names: Sequence[Any]) -> Export:
    """The list's own columns, with dates and sums that a spreadsheet can compute with."""
    model = pages.model
    stored = {field.name for field in model._meta.concrete_fields}

    def cell(obj: Model, name: Any) -> Value:
        if (own := getattr(name, "__name__", name)) in stored:
            return readable(model._meta.get_field(own))(getattr(obj, own))
        return tidy(unescape(strip_tags(str(lookup_field(name, obj, pages)[2]))))

    has_currency = "currency" in stored
    columns = [*names, *["currency"] * has_currency]
    return Export(
        file_name(model),
        model,
        tuple(capfirst(str(label_for_field(name, model, pages))) for name in columns),
        lambda rows: ([cell(obj, name) for name in columns] for obj in rows.iterator(BATCH_SIZE)),
    )

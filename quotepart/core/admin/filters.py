"""This module holds the date filter of lists."""

from datetime import date, datetime, time
from typing import Any

from django.contrib import admin
from django.db.models import DateTimeField, Field
from django.utils import timezone
from django.utils.translation import gettext as _

from quotepart.core.periods import add_months


class PeriodFilter(admin.DateFieldListFilter):
    """This filter offers whole months and years, which suit an office better than Django's days."""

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
                (title, self._build_query(first, add_months(first, months)))
                for title, first, months in spans
            ),
        )

    def _build_query(self, first: date, stop: date) -> dict[str, str]:
        return {
            self.lookup_kwarg_since: self._format_bound(first),
            self.lookup_kwarg_until: self._format_bound(stop),
        }

    def _format_bound(self, day: date) -> str:
        if isinstance(self.field, DateTimeField):
            return str(timezone.make_aware(datetime.combine(day, time.min)))
        return str(day)

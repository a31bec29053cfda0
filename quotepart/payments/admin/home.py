"""What payments add to the home page."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import Any

from django.db.models import QuerySet, Sum
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from quotepart.billing.admin.home import HOME_PANELS, TASKS, Task
from quotepart.billing.models import Document
from quotepart.core.charts import Number, Series, monthly_chart
from quotepart.core.money import ZERO
from quotepart.core.periods import add_months, months_from
from quotepart.payments import matching, reminders, sending
from quotepart.payments.models import Allocation, Delivery

ByMonth = dict[tuple[str, date], Decimal]


def _tasks(today: date) -> Iterator[Task]:
    unsent = (
        sending.unsent().count() + Delivery.objects.filter(status=Delivery.Status.FAILED).count()
    )
    yield Task(_("Documents to send"), unsent, reverse("admin:payments_delivery_unsent"), "busy")
    url = reverse("admin:payments_payment_changelist", query={"status": "open"})
    yield Task(_("Payments to match"), matching.to_match().count(), url)
    url = reverse("admin:payments_reminder_overdue")
    yield Task(_("Overdue documents"), reminders.overdue(today).count(), url, "bad")


def _billed_and_collected(today: date) -> dict[str, Any]:
    months = list(months_from(add_months(today, -11), today))
    documents = Document.objects.filter(total__gt=0, issued_on__gte=months[0])
    paid = Allocation.objects.filter(
        payment__amount__gt=0, balance__isnull=False, booked_on__gte=months[0]
    )
    billed = _by_month(documents, "currency", "issued_on", "total")
    collected = _by_month(paid, "balance__currency", "booked_on", "amount")
    currencies = sorted(
        {code for code, _month in billed | collected}, key=lambda it: (it != "EUR", it)
    )

    def bars(sums: ByMonth, side: int) -> list[tuple[int, Number | None]]:
        values = (max(ZERO, sums.get((currencies[0], month), ZERO)) for month in months)
        return [
            (2 * at + half, value if half == side else None)
            for at, value in enumerate(values)
            for half in (0, 1)
        ]

    if not currencies:
        return {}
    series = [
        Series(_("Billed"), bars(billed, 0), "area"),
        Series(_("Collected"), bars(collected, 1), "area", "#2f855a"),
    ]
    return {"chart": monthly_chart(months, series, currencies[0]), "others": currencies[1:]}


def _by_month(rows: QuerySet[Any], currency: str, day: str, amount: str) -> ByMonth:
    sums: ByMonth = {}
    for code, each, total in rows.values_list(currency, day).annotate(Sum(amount)).order_by():
        key = (code, each.replace(day=1))
        sums[key] = sums.get(key, ZERO) + total
    return sums


TASKS.append(_tasks)
HOME_PANELS.append(("payments/parts/home_chart.html", _billed_and_collected))

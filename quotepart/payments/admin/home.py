"""This module adds payment tasks and the chart of collections to the home page."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from functools import partial
from typing import Any

from django.db.models import QuerySet
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from quotepart.billing.admin.home import HOME_PANELS, HOME_TASKS, Task
from quotepart.billing.models import Document
from quotepart.billing.models.documents import select_void_ids
from quotepart.billing.models.issuer import read_office_currency
from quotepart.core.charts import Number, Series, monthly_chart, side_by_side
from quotepart.core.db.caching import get_or_compute
from quotepart.core.db.sums import ExactSum
from quotepart.core.money import ZERO
from quotepart.core.periods import add_months, months_from
from quotepart.core.roles import Role
from quotepart.payments.dunning import reminders
from quotepart.payments.matching import automatic_matching
from quotepart.payments.models import Allocation, Delivery, SepaFile
from quotepart.payments.sending import deliveries
from quotepart.payments.sepa import sepa_files

_ORDERS_KEPT_S = 120
_FEWEST_MONTHS = 6
ByMonth = dict[tuple[str, date], Decimal]


def _list_tasks(today: date) -> Iterator[Task]:
    failed = Delivery.objects.filter(status=Delivery.Status.FAILED)
    unsent = sum(
        rows.count()
        for rows in (deliveries.find_unsent_documents(), deliveries.find_unsent_reminders(), failed)
    )
    yield Task(_("Documents to send"), unsent, reverse("admin:payments_delivery_unsent"), "busy")
    url = reverse("admin:payments_payment_changelist", query={"status": "open"})
    yield Task(_("Payments to match"), automatic_matching.find_payments_to_match().count(), url)
    url = reverse("admin:payments_reminder_overdue")
    yield Task(_("Overdue documents"), reminders.find_overdue(today).count(), url, "bad")
    if not sepa_files.is_used():
        return
    ready = get_or_compute("sepa-orders", partial(_count_proposed_orders, today), _ORDERS_KEPT_S)
    url = reverse("admin:payments_sepafile_prepare")
    yield Task(_("Debits and transfers to order"), ready, url, "busy", Role.CLERK)


def _count_proposed_orders(today: date) -> int:
    listed = (each for kind in SepaFile.Type for each in sepa_files.list_proposals(kind, today))
    return sum(not each.is_on_hold for each in listed)


def _build_collection_chart(today: date) -> dict[str, Any]:
    months = list(months_from(add_months(today, -11), today))
    documents = Document.objects.filter(total__gt=0, issued_on__gte=months[0]).exclude(
        pk__in=select_void_ids()
    )
    paid = Allocation.objects.filter(
        payment__amount__gt=0, balance__isnull=False, booked_on__gte=months[0]
    )
    billed = _sum_by_month(documents, "currency", "issued_on", "total")
    collected = _sum_by_month(paid, "balance__currency", "booked_on", "amount")
    own = read_office_currency()
    currencies = sorted(
        {code for code, _month in billed | collected}, key=lambda it: (it != own, it)
    )

    def bars(sums: ByMonth, side: int) -> list[tuple[int, Number | None]]:
        return side_by_side((max(ZERO, sums.get((currencies[0], it), ZERO)) for it in months), side)

    if not currencies:
        return {}
    first = min(month for _code, month in billed | collected)
    months = [month for month in months if month >= min(first, months[-_FEWEST_MONTHS])]
    series = [
        Series(_("Billed"), bars(billed, 0), "area"),
        Series(_("Collected"), bars(collected, 1), "area", "#2f855a"),
    ]
    return {"chart": monthly_chart(months, series, currencies[0]), "others": currencies[1:]}


def _sum_by_month(rows: QuerySet[Any], currency: str, day: str, amount: str) -> ByMonth:
    sums: ByMonth = {}
    for code, each, total in (
        rows.values_list(currency, day).annotate(whole=ExactSum(amount)).order_by()
    ):
        key = (code, each.replace(day=1))
        sums[key] = sums.get(key, ZERO) + total
    return sums


HOME_TASKS.append(_list_tasks)
HOME_PANELS.append(("payments/parts/home_chart.html", _build_collection_chart))

"""This module works out what is earned and not billed at a closing day, and the reverse."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import Any

from django.db.models import QuerySet

from quotepart.billing.models import Charge, Line, Party
from quotepart.core.db.sums import ExactSum
from quotepart.core.money import round_to_unit
from quotepart.payments.accounting.headings import Row, find_heading
from quotepart.payments.rules.cut_off import round_parts, split_at

Key = tuple[Any, ...]
Sums = dict[Key, Fraction]


def build_cut_off(day: date) -> dict[str, list[Row]]:
    """Return each currency's rows: earned and not yet billed, then billed but not yet earned."""
    columns = ("kind", "currency")
    unbilled, unearned = _sum_unbilled(day, columns), _sum_unearned(day, columns)
    rows = defaultdict(list)
    for key in sorted(unbilled.keys() | unearned.keys()):
        kind, currency = key
        amounts = round_to_unit(unbilled[key], currency), round_to_unit(unearned[key], currency)
        if any(amounts):
            rows[currency].append(Row(find_heading(kind), amounts))
    return dict(rows)


def list_by_party(day: date) -> Iterator[tuple[str, Party, Row]]:
    """Yield the same rows split by party, each with its currency. They add up to the cent."""
    columns = ("kind", "currency", "party")
    unbilled, unearned = _sum_unbilled(day, columns), _sum_unearned(day, columns)
    grouped = defaultdict(list)
    for key in sorted(unbilled.keys() | unearned.keys()):
        grouped[key[:2]].append(key)
    parties = Party.objects.in_bulk({key[2] for keys in grouped.values() for key in keys})
    for (kind, currency), keys in grouped.items():
        heading = find_heading(kind)
        earned = round_parts((unbilled[key] for key in keys), currency)
        deferred = round_parts((unearned[key] for key in keys), currency)
        for key, amounts in zip(keys, zip(earned, deferred, strict=True), strict=True):
            if any(amounts):
                yield currency, parties[key[2]], Row(heading, amounts)


def _sum_unbilled(day: date, columns: tuple[str, ...]) -> Sums:
    """Add up what was served by that day, of the charges that were on no document by then."""
    begun = _select_charges().filter(served_from__lte=day)
    later = Line.objects.filter(document__issued_on__gt=day)
    sums: Sums = defaultdict(Fraction)
    for charges in (begun.filter(line=None), begun.filter(line__in=later)):
        for key, amount in _sum_whole(charges.filter(served_until__lte=day), columns).items():
            sums[key] += Fraction(amount)
        for *row, first, last, amount in _sum_by_period(charges, day, columns):
            sums[tuple(row)] += split_at(day, amount, first, last).earned
    return sums


def _sum_unearned(day: date, columns: tuple[str, ...]) -> Sums:
    """Add up what was still to be served, of the charges on the documents issued by that day."""
    charges = _select_charges().filter(line__in=Line.objects.filter(document__issued_on__lte=day))
    sums: Sums = defaultdict(Fraction)
    for *row, first, last, amount in _sum_by_period(charges, day, columns):
        sums[tuple(row)] += split_at(day, amount, first, last).deferred
    return sums


def _select_charges() -> QuerySet[Charge]:
    """Leave out discounts, surcharges and roundings, which belong to the day of their document.

    Otherwise, cancelling a document would take its discount back from a day that is past.
    """
    return Charge.objects.filter(scope__isnull=False).order_by()


def _sum_whole(charges: QuerySet[Charge], columns: tuple[str, ...]) -> dict[Key, Decimal]:
    """Add up these charges. Grouping them by line first follows the index, and spares a sort."""
    sums: dict[Key, Decimal] = defaultdict(Decimal)
    for row in charges.values_list("line", *columns).annotate(whole=ExactSum("amount")):
        sums[row[1:-1]] += row[-1]
    return sums


def _sum_by_period(charges: QuerySet[Charge], day: date, columns: tuple[str, ...]) -> Any:
    """Add up, for each period, those of the charges that serve beyond that day."""
    rows = charges.filter(served_until__gt=day).values_list(*columns, "served_from", "served_until")
    return rows.annotate(whole=ExactSum("amount"))

"""This module loads one zone's facts, in a few queries whatever the zone's size."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import Any

from django.db.models import Case, Q, QuerySet, Sum, Value, When
from django.db.models.functions import Coalesce
from django.urls import reverse
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from quotepart.billing.activities import ChargeKind, Period, Problem
from quotepart.billing.amounts import Item, Owed
from quotepart.billing.models import Party
from quotepart.core import french
from quotepart.ftth import catalogue, models
from quotepart.ftth.charges import kinds
from quotepart.ftth.explanations import Explanation
from quotepart.ftth.rules import cofinancing, lines
from quotepart.ftth.rules.offer import (
    Index,
    NoEndOfRightsError,
    NoIndexError,
    NoPriceError,
    Offer,
    Price,
)
from quotepart.payments.payouts.funding import find_pools_with_money

# The rules raise these when staff have yet to enter something.
MISSING_DATA_ERRORS = (NoPriceError, NoIndexError, NoEndOfRightsError)

# A member is one item of an annex: its reference, its place and its quantity.
Member = tuple[str, str, int]


def find_first_pm() -> models.Pm | None:
    """Return the first PM installed in the whole network, which dates degressivity (§1.8)."""
    return models.Pm.objects.select_related("zone").order_by("installed_on", "reference").first()


def load_offer() -> Offer:
    first = find_first_pm()
    return Offer(
        map(Price._make, models.Price.objects.values_list(*Price._fields)),
        map(Index._make, models.IndexValue.objects.values_list(*Index._fields)),
        first.installed_on if first else None,
        first.zone.rights_end_on if first else None,
    )


class ZoneFacts:
    """This class gives the rules a zone's facts, and turns their results into findings.

    The engagements in `instead` replace their approved versions, for a simulation.
    """

    def __init__(
        self, zone: models.Zone, period: Period, instead: Sequence[models.Engagement] = ()
    ) -> None:
        self.zone = zone
        self.period = period
        self.offer = load_offer()
        self.steps = models.Engagement.build_steps(
            models.Engagement.load_in_force(zone.pk, instead)
        )
        self._parties: dict[str, int] = {}

    def party_id(self, reference: str) -> int:
        if reference not in self._parties:
            self._parties[reference] = Party.objects.get(reference=reference).pk
        return self._parties[reference]

    @cached_property
    def lots(self) -> list[cofinancing.Lot]:
        """These are the zone's dwellings, added up by item, installation and availability."""
        return [
            cofinancing.Lot(*row)
            for assets, count, _place in self._query_assets()
            for row in assets.values_list("item", "installed_on", "due_from").annotate(Sum(count))
            if row[-1]
        ]

    def list_members(self, lots: Iterable[cofinancing.Lot]) -> Iterator[Member]:
        """Yield the PMs or the sites that make up these lots, for an annex."""
        return (member for lot in lots for member in self._members[lot[:3]])

    def load_lines_on_ordered_outlets(self) -> list[lines.Line]:
        """Return the lines that start in the period, and the other lines of their outlets."""
        columns = {
            "operator": "party__reference",
            "site": "site__reference",
            "third_party_cabling": "site__third_party_cabling",
        }
        ordered = self.own_lines.filter(starts_on__range=(self.period.first, self.period.last))
        if self.period.parts and "order/" not in self.period.parts:
            days = [part.split("/")[2] for part in self.period.parts if part.startswith("order/")]
            ordered = ordered.filter(starts_on__in=days)
        rows = (
            models.Line.objects.filter(outlet__in=ordered.values("outlet"))
            .annotate(is_cofinanced=Q(offer=models.Line.Offer.COFINANCED))
            .values_list(*(columns.get(name, name) for name in lines.Line._fields))
        )
        return list(map(lines.Line._make, rows.order_by().iterator(10_000)))

    @property
    def own_lines(self) -> QuerySet[models.Line]:
        return models.Line.objects.filter(site__pm__zone=self.zone).order_by()

    def build_owed(
        self,
        kind: ChargeKind,
        key: str,
        operator: str,
        due_on: date,
        quantity: int,
        explanation: Explanation,
        members: Callable[[], Iterable[Member]] | None = None,
        **more: Any,
    ) -> Owed:
        price, grid = explanation.unit_price, explanation.price
        return Owed(
            key=key,
            party_id=self.party_id(operator),
            kind=kind.code,
            currency="EUR",
            due_on=due_on,
            quantity=Decimal(quantity),
            unit_price=price,
            amount=quantity * price,
            label=explanation.label,
            explanation=explanation.text,
            terms=[("Quantité", french.number(quantity)), *explanation.terms],
            details=explanation.details
            | ({"price": [grid.item, str(grid.valid_from)]} if grid else {}),
            items=(lambda: (Item(*member, price) for member in members())) if members else None,
            **{"subject": self.zone.reference, **more},
        )

    def build_problem(self, error: Exception, key: str, due_on: date) -> Problem:
        """Return a problem that says which price, index or end of rights to enter, and where."""
        if isinstance(error, NoPriceError):
            prices = self.offer.prices_of(error.item)
            message = format_lazy(
                _("“{item}” has no price before {day}. Enter one, or bill from a later day.")
                if prices
                else _("“{item}” has no price. Enter one."),
                item=catalogue.ITEMS[error.item],
                day=french.short_day(prices[0].valid_from) if prices else "",
            )
            link = f"{reverse('admin:ftth_price_add')}?item={error.item}"
        elif isinstance(error, NoIndexError):
            message = format_lazy(
                _("The index “{series}” has no value before {day}. Enter one."),
                series=models.IndexValue.Series(error.series).label,
                day=french.short_day(error.day),
            )
            link = reverse("admin:ftth_indexvalue_changelist")
        else:
            message = format_lazy(
                _("The network is 25 years old: enter the end of rights of {zone} (§1.8)."),
                zone=self._first_zone,
            )
            link = self._first_zone.get_absolute_url()
        return Problem(message, link, (key,), due_on)

    @cached_property
    def paid_takeovers(self) -> set[str]:
        """These are the key prefixes of the takeovers on which something has been collected."""
        return find_pools_with_money(kinds.RESTITUTION, str(self.zone.pk), self.period)

    @cached_property
    def _first_zone(self) -> models.Zone:
        first = find_first_pm()
        return first.zone if first else self.zone

    def _query_assets(self) -> Iterator[tuple[QuerySet, str, str]]:
        """Yield the PMs, then the sites, each with its fields for the dwellings and the place."""
        due_from = Coalesce("available_on", "installed_on")
        pms = models.Pm.objects.filter(zone=self.zone).order_by()
        yield (
            pms.annotate(item=Value(cofinancing.COVERED), due_from=due_from),
            "covered_dwellings",
            "zone",
        )
        item = Case(
            When(third_party_cabling=True, then=Value(cofinancing.THIRD_PARTY)),
            default=Value(cofinancing.CONNECTABLE),
        )
        sites = models.Site.objects.filter(pm__zone=self.zone).order_by()
        yield sites.annotate(item=item, due_from=due_from), "dwellings", "pm"

    @cached_property
    def _members(self) -> dict[tuple[Any, ...], list[Member]]:
        members: dict[tuple[Any, ...], list[Member]] = {}
        for assets, count, place in self._query_assets():
            columns = (
                "item",
                "installed_on",
                "due_from",
                "reference",
                f"{place}__reference",
                count,
            )
            rows = assets.exclude(**{count: 0}).values_list(*columns).order_by("reference")
            for row in rows.iterator(10_000):
                members.setdefault(row[:3], []).append(row[3:])
        return members

"""This module loads one zone's facts, in a few queries whatever the zone's size."""

from collections.abc import Callable, Iterable, Sequence
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import Any

from django.db.models import Q, QuerySet
from django.urls import reverse
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from quotepart.billing.activities import ChargeKind, Period, Problem
from quotepart.billing.amounts import Item, Owed
from quotepart.billing.models import Party
from quotepart.core import french
from quotepart.ftth import catalogue, models
from quotepart.ftth.charges import kinds
from quotepart.ftth.charges.dwellings import Dwellings, Member, has_own_days
from quotepart.ftth.explanations import Explanation
from quotepart.ftth.rules import lines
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


def find_first_pm(offer: models.Offer) -> models.Pm | None:
    """Return the first PM installed under that offer, which dates degressivity (§1.8)."""
    pms = models.Pm.objects.filter(zone__offer=offer).select_related("zone")
    return pms.order_by("installed_on", "reference").first()


def load_offer(offer: models.Offer) -> Offer:
    first = find_first_pm(offer)
    prices = offer.prices.values_list("item", "valid_from", "amount")
    return Offer(
        offer.terms,
        (Price(*row, offer.currency) for row in prices),
        map(Index._make, models.IndexValue.objects.values_list(*Index._fields)),
        first.installed_on if first else None,
        first.zone.rights_end_on if first else None,
    )


def load_lines(found: QuerySet[models.Line]) -> list[lines.Line]:
    """Return these lines in the form that the rules take."""
    columns = {
        "operator": "party__reference",
        "site": "site__reference",
        "third_party_cabling": "site__third_party_cabling",
    }
    rows = found.values_list(*(columns.get(name, name) for name in lines.Line._fields))
    return list(map(lines.Line._make, rows.order_by().iterator(10_000)))


class ZoneFacts:
    """This class gives the rules a zone's facts, and turns their results into findings.

    The engagements in `instead` replace their approved versions, for a simulation.
    """

    def __init__(
        self, zone: models.Zone, period: Period, instead: Sequence[models.Engagement] = ()
    ) -> None:
        self.zone = zone
        self.period = period
        self.offer = load_offer(zone.offer)
        self.currency = zone.offer.currency
        self.steps = models.Engagement.build_steps(
            models.Engagement.load_in_force(zone.pk, instead)
        )
        self._parties: dict[str, int] = {}
        self._dwellings: dict[int | None, Dwellings] = {}

    def party_id(self, reference: str) -> int:
        if reference not in self._parties:
            self._parties[reference] = Party.objects.get(reference=reference).pk
        return self._parties[reference]

    def find_dwellings(self, operator: str) -> Dwellings:
        """Return the dwellings that an operator may owe for in the period.

        The operators that have no CR MAD share one count.
        """
        party_id = self.party_id(operator)
        key = party_id if has_own_days(party_id) else None
        if key not in self._dwellings:
            # Dwellings that were available before the period are due in it only for a new step.
            has_new_step = any(step.received_on in self.period for step in self.steps)
            since = date.min if has_new_step else self.period.first
            self._dwellings[key] = Dwellings(self.zone, key, since)
        return self._dwellings[key]

    def load_lines_on_ordered_outlets(self) -> list[lines.Line]:
        """Return the lines that start or are reported in the period, with all of their outlets'."""
        outlets = self._query_outlets("starts_on").union(
            self._query_outlets("reported_on"), all=True
        )
        return load_lines(models.Line.objects.filter(outlet__in=outlets))

    def _query_outlets(self, day_field: str) -> QuerySet[Any, Any]:
        """Return the outlets of the lines whose day in that field is one to compute."""
        period = self.period
        found = self.own_lines.filter(Q((f"{day_field}__range", (period.first, period.last))))
        if period.parts and "order/" not in period.parts:
            days = [part.split("/")[2] for part in period.parts if part.startswith("order/")]
            found = found.filter(Q((f"{day_field}__in", days)))
        return found.values("outlet")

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
            currency=self.currency,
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
            link = reverse(
                "admin:ftth_price_add", query={"item": error.item, "offer": self.zone.offer_id}
            )
        elif isinstance(error, NoIndexError):
            message = format_lazy(
                _("The index “{series}” has no value before {day}. Enter one."),
                series=models.IndexValue.Series(error.series).label,
                day=french.short_day(error.day),
            )
            link = reverse("admin:ftth_indexvalue_changelist")
        else:
            message = format_lazy(
                _("The network is {years} years old: enter the end of rights of {zone} (§1.8)."),
                years=self.offer.terms.full_price_years,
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
        first = find_first_pm(self.zone.offer)
        return first.zone if first else self.zone

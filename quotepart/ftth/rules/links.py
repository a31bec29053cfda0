"""This module prices NRO-PM links and their extra fibres (§4)."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from itertools import pairwise

from quotepart.core.periods import calendar_months, next_month
from quotepart.ftth.rules.lines import Pricing
from quotepart.ftth.rules.monthly import Span
from quotepart.ftth.rules.offer import Offer, ageing

MAX_INITIAL_FIBRES, MAX_FIBRES = 6, 12
BANDS = ("short", "medium", "long")


@dataclass(frozen=True, kw_only=True)
class Link:
    length_km: Decimal
    fibres: int
    ordered_on: date
    built_on: date | None = None
    available_on: date | None = None
    ends_on: date | None = None

    @property
    def band(self) -> str:
        return BANDS[(self.length_km > 2) + (self.length_km > 4)]


def price_link(link: Link, commercial_on: date | None, offer: Offer) -> Pricing:
    """Price a link ab initio (§4.2), or else a posteriori (§4.3).

    A posteriori, the reference price is multiplied by an ageing coefficient, with no index factor.
    """
    was_built_after = link.built_on is not None and link.built_on > link.ordered_on
    if commercial_on is None or link.ordered_on <= commercial_on or was_built_after:
        return Pricing(offer.price(f"link.ab_initio.{link.band}.{link.fibres}", link.ordered_on))
    price = offer.price(f"link.reference.{link.band}.{link.fibres}", link.ordered_on)
    months = calendar_months(commercial_on, link.ordered_on)
    return Pricing(price, ageing(offer.terms.link_table, months))


def price_extra_fibre(
    link: Link, ordered_on: date, commercial_on: date | None, offer: Offer
) -> Pricing:
    """Price one extra fibre, by the number of fibres in the link's first order (§4.4)."""
    price = offer.price(f"link.extra.{link.band}.{link.fibres}", ordered_on)
    months = calendar_months(commercial_on or ordered_on, ordered_on)
    return Pricing(price, ageing(offer.terms.link_table, months))


def fibres_in_service(
    link: Link, extras: Sequence[Link], whole_months: bool = False
) -> Iterator[tuple[int, Span]]:
    """Yield each successive total of fibres with the span during which it holds.

    Extra fibres are in service only while their link is.
    """
    if link.available_on is None:
        return
    first, end = link.available_on, link.ends_on or date.max
    parts = [
        (each.fibres, max(first, each.available_on), min(end, each.ends_on or end))
        for each in (link, *(map(_extend_to_whole_months, extras) if whole_months else extras))
        if each.available_on
    ]
    days = sorted({day for _fibres, *span in parts for day in span if first <= day <= end})
    for start, stop in pairwise(days):
        yield sum(fibres for fibres, since, until in parts if since <= start < until), (start, stop)


def monthly_item(link: Link, fibres: int) -> str:
    return f"link.monthly.{link.band}.{fibres}"


def _extend_to_whole_months(extra: Link) -> Link:
    """Return the extra fibres with their dates widened to whole months.

    A month begun is then due once, with all the fibres that served in it.
    """
    start, end = extra.available_on, extra.ends_on
    return replace(
        extra,
        available_on=start and start.replace(day=1),
        ends_on=next_month(end) if end and end.day > 1 else end,
    )

"""Next year's grid (§11 and the appendix)."""

from collections.abc import Iterable
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction

from quotepart.core.money import LEDGER_PLACES, ZERO, round_half_up
from quotepart.ftth.rules.cofinancing import WAGE_SHARE
from quotepart.ftth.rules.lines import COFINANCED, CONTINUITY, GTR, RENTAL
from quotepart.ftth.rules.offer import Offer, Price, unit_price

DUCT, CEILING = "line.duct", "line.ceiling"

# What the appendix indexes. All else stays at its price.
_INDEXED = (
    *("dwelling.", "link.", "service.study.", "service.bram."),
    *(COFINANCED, CEILING, RENTAL, GTR, CONTINUITY),
)
# A printed price may stray this far from its formula and still be taken to follow it.
_MISPRINT = Decimal("0.0001")


def highest_factor(last_factor: Decimal, wages_before: Decimal, wages_now: Decimal) -> Decimal:
    """Last year's factor, raised by 75 % of the wage index's yearly change."""
    change = Fraction(wages_now) / Fraction(wages_before) - 1
    return round_half_up(Fraction(last_factor) * (1 + WAGE_SHARE * change), LEDGER_PLACES)


def next_grid(
    offer: Offer, items: Iterable[str], valid_from: date, last_factor: Decimal, factor: Decimal
) -> list[tuple[Price, Price]]:
    """Each indexed price as it stands the day before, and as it would become."""
    eve = valid_from - timedelta(1)
    standing = (offer.find(item, eve) for item in items if item.startswith(_INDEXED))
    return [
        (
            price,
            Price(price.item, valid_from, _indexed(offer, price, valid_from, last_factor, factor)),
        )
        for price in standing
        if price
    ]


def exceeds_ceiling(offer: Offer, rate_percent: int, day: date) -> bool:
    """A line's price, less duct rental, must respect its ceiling (§1.4)."""
    price = offer.find(f"{COFINANCED}.{rate_percent}", day)
    ceiling = offer.find(f"{CEILING}.{rate_percent}", day)
    return bool(price and ceiling and price.amount - _duct(offer, price.item, day) > ceiling.amount)


def _indexed(offer: Offer, price: Price, day: date, last: Decimal, factor: Decimal) -> Decimal:
    first = offer.prices_of(price.item)[0]
    reference = first.amount - _duct(offer, price.item, first.valid_from)
    standing = price.amount - _duct(offer, price.item, price.valid_from)
    # Starting from the reference keeps roundings from piling up, unless the price was set apart.
    follows = abs(reference * last - standing) <= _MISPRINT
    base = Fraction(reference) if follows else Fraction(standing) / Fraction(last)
    return unit_price(base * Fraction(factor)) + _duct(offer, price.item, day)


def _duct(offer: Offer, item: str, day: date) -> Decimal:
    """The part of a price that is duct rental, which is not indexed."""
    duct = offer.find(DUCT, day) if item.startswith((COFINANCED, RENTAL)) else None
    return duct.amount if duct else ZERO

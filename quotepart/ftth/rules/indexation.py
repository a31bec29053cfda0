"""This module computes next year's price grid (§11 and the appendix)."""

from collections.abc import Iterable
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction

from quotepart.core.money import LEDGER_PLACES, ZERO, round_half_up
from quotepart.ftth.rules.lines import COFINANCED, GTR, MAINTENANCE, RENTAL
from quotepart.ftth.rules.offer import Offer, Price, unit_price

DUCT, CEILING = "line.duct", "line.ceiling"

# §11 and the appendix index the items that start with these codes. That leaves out duct rental,
# activation and the subcontracting caps.
_INDEXED = (
    *("dwelling.", "link.", "fee.", "service.", "repair."),
    *(COFINANCED, CEILING, RENTAL, MAINTENANCE, GTR),
)
# A printed price may stray this far from its formula and still be taken to follow it.
_MISPRINT_TOLERANCE = Decimal("0.0001")


def highest_factor(
    last_factor: Decimal, wages_before: Decimal, wages_now: Decimal, share_percent: Decimal
) -> Decimal:
    """Return last year's factor, raised by the offer's share of the wage index's yearly change."""
    change = Fraction(wages_now) / Fraction(wages_before) - 1
    share = Fraction(share_percent) / 100
    return round_half_up(Fraction(last_factor) * (1 + share * change), LEDGER_PLACES)


def next_grid(
    offer: Offer, items: Iterable[str], valid_from: date, last_factor: Decimal, factor: Decimal
) -> list[tuple[Price, Price]]:
    """Return each indexed price as it is the day before `valid_from`, and as it would become."""
    eve = valid_from - timedelta(1)
    current = (offer.find(item, eve) for item in items if item.startswith(_INDEXED))
    return [
        (
            price,
            price._replace(
                valid_from=valid_from,
                amount=_compute_indexed_amount(offer, price, valid_from, last_factor, factor),
            ),
        )
        for price in current
        if price
    ]


def exceeds_ceiling(offer: Offer, rate_percent: int, day: date) -> bool:
    """Tell whether a line's price, less duct rental, is above its ceiling that day (§1.4)."""
    price = offer.find(f"{COFINANCED}.{rate_percent}", day)
    ceiling = offer.find(f"{CEILING}.{rate_percent}", day)
    return bool(
        price
        and ceiling
        and price.amount - _get_duct_rental(offer, price.item, day) > ceiling.amount
    )


def _compute_indexed_amount(
    offer: Offer, price: Price, day: date, last: Decimal, factor: Decimal
) -> Decimal:
    first = offer.prices_of(price.item)[0]
    reference = first.amount - _get_duct_rental(offer, price.item, first.valid_from)
    current = price.amount - _get_duct_rental(offer, price.item, price.valid_from)
    # Start from the reference price, so that roundings do not pile up. A price that was set by
    # hand, or that earlier grids left out, is indexed from its current value instead: §11 allows
    # one year's change, and no catching up.
    follows = abs(reference * last - current) <= _MISPRINT_TOLERANCE
    base = Fraction(reference) if follows else Fraction(current) / Fraction(last)
    return unit_price(base * Fraction(factor)) + _get_duct_rental(offer, price.item, day)


def _get_duct_rental(offer: Offer, item: str, day: date) -> Decimal:
    """Return the part of an item's price that is duct rental, which is not indexed."""
    duct = offer.find(DUCT, day) if item.startswith((COFINANCED, RENTAL)) else None
    return duct.amount if duct else ZERO

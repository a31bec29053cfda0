"""Distribution (tariff D): blocks of monthly volume, and the converted reduction."""

from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from quotepart.core.money import ZERO, round_half_up

NO_REDUCTION = "1"


class Block(NamedTuple):
    volume_m3: Decimal
    cents: Decimal


def blocks_of(
    volume_m3: Decimal, limits_m3: Sequence[Decimal], cents: Sequence[Decimal]
) -> list[Block]:
    """`limits_m3` are cumulative, and the last price has none."""
    bounds = zip((ZERO, *limits_m3), (*limits_m3, volume_m3), cents, strict=True)
    return [
        Block(min(volume_m3, upper) - lower, price)
        for lower, upper, price in bounds
        if volume_m3 > lower
    ]


def converted_percent(
    td_percent: Decimal, td_max_percent: Decimal, d_max_percent: Decimal
) -> Decimal:
    """R_D = R_TD ÷ R_TD max × R_D max."""
    return round_half_up(Fraction(td_percent * d_max_percent) / Fraction(td_max_percent), 3)

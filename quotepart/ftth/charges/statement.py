"""This module builds the table of quotas that is printed with droits de suite."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from quotepart.billing.models import Charge
from quotepart.core import french
from quotepart.core.currency import Money

MAX_ROWS = 60
_SHOWN = ("step", "zone", "year", "weight", "total_weight", "quota")


def summarise_quotas(charges: Sequence[Charge]) -> dict[str, Any]:
    """Return one row for each step and quota, up to `MAX_ROWS`. The annex has the rest."""
    sums: dict[tuple[str, ...], Decimal] = {}
    for charge in charges:
        key = tuple(charge.details[name] for name in _SHOWN)
        sums[key] = sums.get(key, Decimal(0)) - charge.amount
    rows = [
        dict(
            zip(_SHOWN, key, strict=True),
            amount=french.money(Money.rounded(amount, charges[0].currency)),
        )
        for key, amount in sorted(sums.items())
    ]
    return {"quotas": rows[:MAX_ROWS], "more": max(0, len(rows) - MAX_ROWS)}

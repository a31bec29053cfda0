"""This module prepares what an invoice shows of a month: use by class, peaks and filled points."""

from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import Any

import numpy as np

from quotepart.billing.models import Charge
from quotepart.contracts.hta.charges.contract import Month
from quotepart.contracts.hta.models import Contract
from quotepart.contracts.hta.rules.calendar import CLASS_NAMES
from quotepart.contracts.hta.rules.usage import ClassUse
from quotepart.contracts.hta.terms import ContractTerms
from quotepart.contracts.metering.origins import ORIGIN_LABELS
from quotepart.contracts.metering.rules.clock import DAY, Integers, instant_of, local_seconds
from quotepart.contracts.metering.rules.curve import GAP, Curve
from quotepart.core import french
from quotepart.core.charts import ALERT, Chart, Series, Tick
from quotepart.core.money import round_half_up
from quotepart.core.text import in_french

MONTHS_SHOWN = 3
_FILLS_SHOWN = 8


def summarise_month(
    month: Month, curve: Curve, limits_w: Integers, uses: Sequence[ClassUse]
) -> dict[str, Any]:
    """Return the month's figures, as JSON to store with its energy and overrun charges.

    Each of them keeps a copy, since a corrective document may hold any one alone.
    """
    midnights = np.flatnonzero(np.diff(local_seconds(curve.slots) // DAY, prepend=-1))
    overruns = np.where(curve.watts > limits_w, curve.watts, GAP)
    return {
        "month": str(month.first),
        "title": french.month(month.first),
        "loss_factor": "" if month.loss_factor == 1 else french.number(month.loss_factor),
        "classes": [
            [
                CLASS_NAMES[month.grid.structure][use.index],
                french.number(round_half_up(use.kwh, 0)),
                french.number(use.power_kw),
                french.number(Decimal(use.peak_w).scaleb(-3)),
                french.number(use.overruns),
                french.number(round_half_up(use.overrun_kw, 1)),
            ]
            for use in uses
        ],
        "peaks": np.maximum.reduceat(curve.watts, midnights).tolist(),
        "overruns": np.maximum.reduceat(overruns, midnights).tolist(),
        "limits": np.minimum.reduceat(limits_w, midnights).tolist(),
        "fills": [
            french.fill(
                "Du {first:%d/%m/%Y %H:%M} au {stop:%d/%m/%Y %H:%M} : {origin} ({points}).",
                first=instant_of(slots.start),
                stop=instant_of(slots.stop),
                origin=in_french(ORIGIN_LABELS[origin]).lower(),
                points=french.count(len(slots), "point"),
            )
            for slots, origin in curve.stretches()
        ],
    }


def summarise_site(charges: Sequence[Charge]) -> dict[str, Any]:
    """Return the point, the address and the order number that every document of a site shows."""
    scope = charges[-1].scope
    contract = Contract.objects.filter(pk=scope.key).first() if scope else None
    if contract is None:
        return {}
    terms = ContractTerms(contract)
    # A document has one order number: that of the last month which it bills to this customer.
    days = (_find_day_billed(charge) for charge in charges)
    held = [day for day in days if terms.customer_id(day) == charges[-1].party_id]
    return {
        "point": contract.point,
        "site_address": contract.site_address,
        "order_number": terms.order_number(max(held)) if held else "",
    }


def _find_day_billed(charge: Charge) -> date:
    """Return the month that starts a charge's key, or else the day on which it is due."""
    start = charge.key.partition("/")[0]
    return date.fromisoformat(start) if start[0].isdigit() else charge.due_on


def summarise(charges: Sequence[Charge]) -> dict[str, Any]:
    """Return the details that an invoice stores: its site, last months and filled points."""
    # A reversal keeps its old details, so the charges still owed come last and override them.
    ordered = sorted(charges, key=lambda charge: bool(charge.explanation))
    months = dict(
        sorted({each.details["month"]: each.details for each in ordered if each.details}.items())
    )
    return {
        **summarise_site(charges),
        "months": list(months.values())[-MONTHS_SHOWN:],
        "annex_notes": [fill for month in months.values() for fill in month["fills"]],
    }


def illustrate(details: Mapping[str, Any]) -> dict[str, Any]:
    """Add a chart to each month of an invoice's details, and shorten its list of filled points."""
    return {
        "months": [
            {
                **month,
                "chart": _build_chart(month),
                "fills": month["fills"][:_FILLS_SHOWN],
                "more": len(month["fills"][_FILLS_SHOWN:]),
            }
            for month in details["months"]
        ]
    }


def _build_chart(month: Mapping[str, Any]) -> Chart:
    def by_day(name: str, shift: int = 0) -> list[tuple[int, Decimal | None]]:
        values = enumerate(month[name])
        return [
            (2 * day + shift, None if watts == GAP else Decimal(watts).scaleb(-3))
            for day, watts in values
        ]

    days = len(month["peaks"])
    series = [
        Series("Puissance maximale du jour", by_day("peaks"), "area"),
        Series("Plus basse puissance souscrite du jour", by_day("limits"), "steps", "#374151"),
        Series("Dépassement", by_day("overruns", shift=1), "dots", ALERT),
    ]
    return Chart(
        series,
        (0, 2 * days),
        [Tick(2 * day, str(day + 1)) for day in range(days)],
        "kW",
        (900, 190),
    )

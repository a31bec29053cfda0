"""This module warns about a contract's terms, without holding any amount back."""

from collections.abc import Iterator, Sequence
from datetime import date
from itertools import pairwise

from django.urls import reverse
from django.utils import timezone
from django.utils.functional import lazy
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from quotepart.billing.activities import BillingWarning, Period
from quotepart.billing.models import Issuer
from quotepart.contracts.hta.charges.contract import ContractFacts
from quotepart.contracts.hta.rules.tariff import Grid, find_dropped_prices, previous_grid
from quotepart.contracts.hta.terms import Type
from quotepart.core.periods import add_months
from quotepart.core.text import Text
from quotepart.payments.models import Agreement

# The only delay that the contract offers for a cheque or a transfer (8.2.1.1).
TRANSFER_DAYS = 15

_PRICE_NAMES = {
    "management": _("the management fee"),
    "metering": _("the metering fee"),
    "power_prices": _("the power of a class"),
    "energy_cents": _("the energy of a class"),
    "overrun_prices": _("the overruns of a class"),
    "usage_price": _("the flat tariff's energy"),
    "planned_overrun_cents": _("planned overruns"),
    "reactive_cents": _("reactive energy"),
    "outage_rebate": _("the outage rebate"),
    "grouping_overhead": _("overhead grouping"),
    "grouping_underground": _("underground grouping"),
    "backup_price": _("backup from another substation"),
    "cta": _("the CTA"),
}


def _join(names: Sequence[Text]) -> str:
    return ", ".join(map(str, names))


def describe_dropped_prices(grid: Grid, grids: Sequence[Grid]) -> Text | None:
    """Say what a grid no longer bills, compared with the previous one of its code."""
    previous = previous_grid(grids, grid)
    dropped = find_dropped_prices(previous, grid) if previous else []
    if not dropped:
        return None
    message = _(
        "The grid of {code} from {day:%d/%m/%Y} no longer bills what the previous one did: "
        "{prices}. Edit it if that is a mistake."
    )
    # A warning is stored in each language, so its words are only chosen then.
    prices = lazy(_join, str)([_PRICE_NAMES[name] for name in dropped])
    return format_lazy(message, code=grid.code, day=grid.valid_from, prices=prices)


def warn_of_dropped_prices(facts: ContractFacts, period: Period) -> Iterator[BillingWarning]:
    """Warn of each grid that bills this contract, or will, and has lost a price."""
    for grid in facts.grids:
        message = describe_dropped_prices(grid, facts.grids)
        if message and _is_billed_on(facts, grid, period.whole.first):
            yield BillingWarning(
                message, reverse("admin:hta_tariff_changelist", query={"code": grid.code})
            )


def _is_billed_on(facts: ContractFacts, grid: Grid, since: date) -> bool:
    """Tell whether the grid prices any day of the contract from `since` on."""
    successors = (
        each.valid_from
        for each in facts.grids
        if each.code == grid.code and each.valid_from > grid.valid_from
    )
    first = max(grid.valid_from, since)
    stop = min(facts.stop, grid.ends_on or date.max, *successors)
    steps = facts.timeline.steps
    spans = pairwise((*(step.start for step in steps), date.max))
    return any(
        step.tariff == grid.code and max(first, start) < min(stop, end)
        for step, (start, end) in zip(steps, spans, strict=True)
    )


def warn_of_delay_without_debit(facts: ContractFacts, period: Period) -> Iterator[BillingWarning]:
    """Warn if an invoice would get a delay that the contract offers only with a debit (8.2.1)."""
    if add_months(period.last, -1) >= facts.stop:
        return  # Its last invoice was due more than a month ago.
    # An invoice takes the terms of the day on which it is issued, whatever month it bills.
    day = max(timezone.localdate(), facts.contract.starts_on)
    agreed = facts.source(Type.PAYMENT, day).payment_days
    days = agreed or Issuer.objects.values_list("payment_days", flat=True).first() or 0
    if days <= TRANSFER_DAYS or _pays_by_debit(facts, day):
        return
    if agreed:
        message = _(
            "{contract} has {days} days to pay without a direct debit. The contract allows "
            "15 (art. 8.2.1). Enter the debit in the customer's payment terms, or amend the delay."
        )
    else:
        message = _(
            "HTA contracts with no delay of their own and no direct debit take the issuer's "
            "{days} days to pay. The contract allows 15 (art. 8.2.1)."
        )
    text = format_lazy(message, contract=facts.contract, days=days)
    yield BillingWarning(text, facts.contract.get_absolute_url())


def _pays_by_debit(facts: ContractFacts, day: date) -> bool:
    begun = Agreement.objects.filter(party=facts.customer_id(day), starts_on__lte=day)
    # A contract's own terms come before the party's.
    agreement = (
        begun.filter(contract=facts.contract.reference).first() or begun.filter(contract="").first()
    )
    return agreement is not None and agreement.method == Agreement.Method.DEBIT

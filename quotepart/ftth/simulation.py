"""This module computes what an engagement would cost and who would get what, storing nothing."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from quotepart.billing.activities import CHARGE_KINDS, BillingWarning, ChargeKind, Period, Problem
from quotepart.billing.amounts import Owed
from quotepart.billing.models import Party
from quotepart.core.money import ZERO, round_to_unit
from quotepart.ftth.charges import kinds
from quotepart.ftth.charges.cofinancing import compute_cofinancing_charges
from quotepart.ftth.charges.zone import ZoneFacts, load_offer
from quotepart.ftth.models import Engagement, Line, Zone
from quotepart.ftth.rules.lines import cofinanced_item

Sums = dict[tuple[int, str], Decimal]


@dataclass(frozen=True)
class Effect:
    """An effect is the change in one party's total for one kind of charge."""

    party: Party
    kind: ChargeKind
    amount: Decimal


@dataclass(frozen=True)
class Simulation:
    # `costs` is what the operator pays. `others` is every other change, droits de suite included.
    costs: list[Effect]
    others: list[Effect]
    line_price: Decimal | None
    problems: list[Problem]
    warnings: list[BillingWarning]

    @property
    def total(self) -> Decimal:
        return sum((effect.amount for effect in self.costs), ZERO)


def simulate(engagement: Engagement, today: date) -> Simulation:
    """Return what approving the engagement would change, on all that is installed so far.

    The billing rules run with and without it, alongside the engagements in force.
    """
    approved = engagement.last_approved() if engagement.pk else None
    changes: Sums = defaultdict(Decimal)
    notices: dict[str, Problem | BillingWarning] = {}
    for zone in {engagement.zone, (approved or engagement).zone}:
        before, old_notices = _compute_totals(zone, [])
        after, new_notices = _compute_totals(zone, [engagement])
        for key in before.keys() | after.keys():
            changes[key] += after.get(key, ZERO) - before.get(key, ZERO)
        notices |= {
            text: notice
            for text, notice in new_notices.items()
            if isinstance(notice, Problem) or text not in old_notices
        }
    parties = Party.objects.in_bulk({party_id for party_id, _kind in changes})
    effects = [
        Effect(parties[party_id], CHARGE_KINDS[kind], round_to_unit(amount, "EUR"))
        for (party_id, kind), amount in changes.items()
        if amount
    ]
    effects.sort(key=lambda effect: (kinds.ALL.index(effect.kind), effect.party.name))
    costs = [
        e for e in effects if e.party == engagement.party and e.kind is not kinds.DROIT_DE_SUITE
    ]
    price = load_offer().find(
        cofinanced_item(engagement.rate_percent), max(today, engagement.received_on)
    )
    return Simulation(
        costs=costs,
        others=[effect for effect in effects if effect not in costs],
        line_price=price.amount if price and not engagement.terminated_on else None,
        problems=[notice for notice in notices.values() if isinstance(notice, Problem)],
        warnings=[notice for notice in notices.values() if isinstance(notice, BillingWarning)]
        + list(_warn_of_remaining_lines(engagement)),
    )


def _warn_of_remaining_lines(engagement: Engagement) -> Iterator[BillingWarning]:
    """Yield a warning if co-financed lines would outlast the engagement's termination."""
    if not engagement.terminated_on:
        return
    lines = Line.objects.filter(
        party=engagement.party, site__pm__zone=engagement.zone, offer=Line.Offer.COFINANCED
    )
    if count := lines.exclude(ends_on__lte=engagement.terminated_on).count():
        message = _("Co-financed lines that outlast this termination, to end or to rent: {count}.")
        yield BillingWarning(format_lazy(message, count=count), engagement.party.get_absolute_url())


def _compute_totals(
    zone: Zone, instead: Sequence[Engagement]
) -> tuple[Sums, dict[str, Problem | BillingWarning]]:
    """Return a zone's co-financing totals by party and kind, and its notices by message."""
    sums: Sums = defaultdict(Decimal)
    notices = {}
    for finding in compute_cofinancing_charges(
        ZoneFacts(zone, Period(date.min, date.max), instead)
    ):
        if isinstance(finding, Owed):
            sums[finding.party_id, finding.kind] += finding.amount
        else:
            notices[str(finding.message)] = finding
    return sums, notices

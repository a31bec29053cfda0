"""This module counts a contract's outages and dips against its commitment (5.1, 9.1)."""

from dataclasses import dataclass, replace
from datetime import date, timedelta

from django.utils.translation import gettext as _

from quotepart.contracts.hta.models import Commitment, Contract, Outage
from quotepart.contracts.hta.quality.claims import is_compensated
from quotepart.contracts.hta.rules import continuity as rules
from quotepart.contracts.hta.rules.continuity import Cut, Limits
from quotepart.contracts.metering.rules.clock import local_day
from quotepart.core.periods import add_months, add_working_days, full_months

YEAR, HALF_YEAR = 12, 6


@dataclass(frozen=True)
class Tally:
    """This is the count of one kind of event over a period, with its limit if it has one."""

    what: str
    first: date
    last: date
    count: int
    limit: int | None

    @property
    def is_breached(self) -> bool:
        return self.limit is not None and self.count > self.limit


@dataclass(frozen=True)
class Report:
    first: date
    last: date
    commitment: Commitment | None
    tallies: list[Tally]
    # Each outage of the period comes with a label that says how it counts.
    outages: list[tuple[Outage, str]]
    # A personalised commitment could limit long and short outages separately, or together.
    offers: list[Limits]
    # No offer is worse than this personalised commitment of the previous contract.
    floor: Commitment | None


class Continuity:
    """This loads a contract's outages, and reports on them for any year or half year."""

    def __init__(self, contract: Contract) -> None:
        self.contract = contract
        self.outages = list(contract.outages.order_by("started_at"))
        paid_claims = list(filter(is_compensated, contract.claims.all()))
        self.compensated_ids = {each.outage_id for each in paid_claims}
        self.compensated_dip_ids = {each.dip_id for each in paid_claims}
        self.faults = rules.counted_faults(self._list_cuts(Outage.Cause.NETWORK))
        self.works = rules.counted_works(self._list_cuts(Outage.Cause.WORKS))

    def report(self, last: date, months: int = YEAR) -> Report:
        """Report on the months up to `last`, and on the commitment period running then."""
        first = add_months(last + timedelta(1), -months)
        commitment = self.contract.commitments.filter(starts_on__lte=last).first()
        listed = [each for each in self.outages if first <= local_day(each.started_at) <= last]
        # The report states all that the site suffered, compensated or not (5.1.4.1).
        tallies = self._tally_faults(self.faults, first, last, Limits(1))
        if commitment:
            start = _period_start(commitment.starts_on, commitment.limits.years, last)
            counting = rules.uncompensated(self.faults)
            committed = self._tally_faults(counting, start, last, commitment.limits)
            label = (
                _("{what}, over twelve months") if months == YEAR else _("{what}, over six months")
            )
            suffered = (replace(each, what=label.format(what=each.what)) for each in tallies)
            is_same = _cuts_between(self.faults, first, last) == _cuts_between(
                counting, first, last
            )
            tallies = committed if start == first and is_same else [*suffered, *committed]
            tallies += self._tally_dips(commitment, last)
        for year in range(first.year, last.year + 1):
            tallies += self._tally_works(date(year, 1, 1), min(last, date(year, 12, 31)))
        previous = Commitment.find_previous(self.contract, date.max)
        floor = previous if previous and previous.is_personalised else None
        return Report(
            first,
            last,
            commitment,
            tallies,
            [(each, self._label_outage(each)) for each in listed],
            self._compute_offers(last.year, floor),
            floor,
        )

    def _compute_offers(self, year: int, floor: Commitment | None) -> list[Limits]:
        """Return the personalised commitments that the four years before that one would allow."""
        history = [
            _cuts_between(self.faults, date(each, 1, 1), date(each, 12, 31))
            for each in range(year - 4, year)
        ]
        long = [sum(cut.is_long for cut in cuts) for cuts in history]
        short = [sum(not cut.is_long for cut in cuts) for cuts in history]
        offers = rules.personalised_limits(long, short)
        limits = floor.limits if floor else None
        return list(dict.fromkeys(rules.no_worse_than(each, limits) for each in offers))

    def _list_cuts(self, cause: str) -> list[Cut]:
        return [
            Cut(
                each.reference,
                each.started_at,
                each.ended_at - each.started_at,
                each.announced_on,
                each.announced_until,
                is_compensated=each.pk in self.compensated_ids,
            )
            for each in self.outages
            if each.cause == cause
        ]

    def _tally_faults(
        self, faults: list[Cut], first: date, last: date, limits: Limits
    ) -> list[Tally]:
        cuts = _cuts_between(faults, first, last)
        long = sum(cut.is_long for cut in cuts)
        tallies = [
            Tally(_("Long outages, 3 minutes or more"), first, last, long, limits.long),
            Tally(_("Short outages, from 1 second"), first, last, len(cuts) - long, limits.short),
        ]
        if limits.together is not None:
            tallies.append(
                Tally(_("Outages of both kinds"), first, last, len(cuts), limits.together)
            )
        return tallies

    def _tally_dips(self, commitment: Commitment, last: date) -> list[Tally]:
        if commitment.max_dips is None:
            return []
        first = _period_start(commitment.starts_on, 1, last)
        count = sum(
            rules.is_dip_counted(dip.depth_percent, dip.duration_ms)
            for dip in self.contract.dips.all()
            if first <= local_day(dip.occurred_at) <= last
            and dip.pk not in self.compensated_dip_ids
        )
        return [Tally(_("Voltage dips"), first, last, count, commitment.max_dips)]

    def _tally_works(self, first: date, last: date) -> list[Tally]:
        cuts = _cuts_between(rules.uncompensated(self.works), first, last)
        long = sum(cut.duration >= rules.WORKS_DURATION for cut in cuts)
        unannounced = sum(
            (cut.announced_on or date.max) > announcement_due_on(local_day(cut.start))
            for cut in cuts
        )
        faults = [
            Tally(_("Works outages of 4 hours or more"), first, last, long, 0),
            Tally(_("Works not announced 10 working days ahead"), first, last, unannounced, 0),
        ]
        works = Tally(_("Works outages"), first, last, len(cuts), rules.WORKS_A_YEAR)
        return [works, *(each for each in faults if each.count)]

    def _label_outage(self, outage: Outage) -> str:
        """Return the label that says how an outage is counted."""
        if outage.pk in self.compensated_ids:
            return _("Compensated")
        for cut in self.faults:
            if cut.reference == outage.reference:
                return _("Long") if cut.is_long else _("Short")
        is_works = any(cut.reference == outage.reference for cut in rules.uncompensated(self.works))
        return _("Works") if is_works else _("Not counted")


def has_half_yearly_report(contract: Contract, last: date) -> bool:
    """Tell whether the customer paid for the report during the six months up to `last`."""
    first = add_months(last + timedelta(1), -HALF_YEAR)
    return any(
        each.type == each.Type.REPORT
        and each.starts_on <= last
        and first < (each.ends_on or date.max)
        for each in contract.supplements.all()
    )


def announcement_due_on(works_on: date) -> date:
    """Return the last day on which works may be announced."""
    return add_working_days(works_on, -rules.WORKS_NOTICE_DAYS)


def _cuts_between(cuts: list[Cut], first: date, last: date) -> list[Cut]:
    return [cut for cut in cuts if first <= local_day(cut.start) <= last]


def _period_start(start: date, years: int, day: date) -> date:
    """Return the first day of the commitment period that contains `day`."""
    months = 12 * years
    return add_months(start, full_months(start, day) // months * months)

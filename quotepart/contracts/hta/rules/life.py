"""This module works out how long a contract runs (4.4, 10.3, 10.5, 10.6), and related limits."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from math import ceil

from quotepart.core.periods import add_months, calendar_months, full_months, next_month

FIRST_TERM_MONTHS, NOTICE_MONTHS = 36, 3
TERMINATION_NOTICE = timedelta(days=15)
# An event that lasts longer than these months lets either side end the contract (9.3.2).
FORCE_MAJEURE_MONTHS, FORCE_MAJEURE_NOTICE = 3, timedelta(days=8)
BALANCE_NOTICE = timedelta(days=7)
_LIMIT_KW, _LIMIT_KW_KM = 40_000, 100_000


@dataclass(frozen=True)
class Life:
    """This holds the dates that decide how long a contract runs.

    A term (an expiry date) or an end is the first day no longer covered.
    """

    starts_on: date
    # These ends are already known, from the contract, a termination or a loss of eligibility.
    ends: Sequence[date] = ()
    notices: Sequence[date] = ()
    # Each suspension has its first day and the day it is lifted, which is `date.max` until known.
    suspensions: Sequence[tuple[date, date]] = ()
    power_changes: Sequence[date] = ()

    def terms(self) -> Iterator[date]:
        """Yield each expiry date in turn, for ever.

        New powers are subscribed for twelve months, which may push an expiry back.
        """
        term = add_months(self.starts_on, FIRST_TERM_MONTHS)
        while True:
            for day in sorted(self.power_changes):
                if day < term:
                    term = max(term, add_months(day, 12))
            yield term
            term = add_months(term, 12)

    def term_after(self, day: date) -> date:
        return next(term for term in self.terms() if term > day)

    def end_after_notice(self, notified_on: date) -> date:
        """Return the first term for which a notice of non-renewal came in time."""
        return next(term for term in self.terms() if notified_on <= notice_due_on(term))

    @cached_property
    def ends_on(self) -> date | None:
        """The contract ends on this day, or renews tacitly if it is None.

        A term that falls within a suspension is the last.
        """
        ends = [*self.ends, *map(self.end_after_notice, self.notices)]
        for first, lifted in self.suspensions:
            if (term := self.term_after(first)) <= lifted:
                ends.append(term)
        return min(ends, default=None)

    def is_suspended(self, first: date, stop: date) -> bool:
        """Tell whether one suspension, or several in a row, cover the whole span."""
        covered_until = first
        for start, lifted in sorted(self.suspensions):
            if start <= covered_until:
                covered_until = max(covered_until, lifted)
        return covered_until >= stop


def notice_due_on(term: date) -> date:
    return add_months(term, -NOTICE_MONTHS)


def next_anniversary(start: date, day: date, months: int = 12) -> date:
    """Return the first day, from `day` on, that is a whole number of periods after `start`."""
    periods = max(1, calendar_months(start, day) // months)
    anniversary = add_months(start, months * periods)
    return anniversary if anniversary >= day else add_months(start, months * (periods + 1))


def balance_change_on(received_on: date, *, is_asked_by_party: bool) -> date:
    """Return the day on which a change of balance responsible party takes effect (6.2.3).

    It is the next 1st. It moves a month later for a request received less than seven days before
    the month's last day, and another month if the outgoing party asked for it.
    """
    following = next_month(received_on)
    is_late = following - timedelta(1) - received_on < BALANCE_NOTICE
    return add_months(following, is_late + is_asked_by_party)


def connection_limit_kw(distance_km: Decimal | None) -> Fraction:
    """Return a connection's limit power: the lower of 40 MW and 100/d MW, with d in km (2.1)."""
    limit = Fraction(_LIMIT_KW)
    return min(limit, _LIMIT_KW_KM / Fraction(distance_km)) if distance_km else limit


def non_payment_limit_kw(subscribed_kw: int, paid_share: Fraction) -> int:
    """Return the power left to a customer in default: the share that it paid (8.2.2)."""
    return max(1, ceil(subscribed_kw * paid_share))


def sixths_of_works(commissioned_on: date, requested_on: date, *, passes_limit: bool) -> int:
    """Return how many sixths of its share of the works the customer still bears (2.2.1)."""
    years = max(0, full_months(commissioned_on, requested_on) // 12)
    return 6 if passes_limit else max(0, 6 - years)

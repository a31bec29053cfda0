"""How long a contract runs (4.4, 10.3, 10.5, 10.6), and the dates that its articles set."""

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
BALANCE_NOTICE = timedelta(days=7)
_LIMIT_KW, _LIMIT_KW_KM = 40_000, 100_000


@dataclass(frozen=True)
class Life:
    """A term or an end is the first day no longer covered."""

    starts_on: date
    # Ends that are already known: an agreed one, or a termination's.
    ends: Sequence[date] = ()
    notices: Sequence[date] = ()
    # Each one's first day and the day it is lifted, which is `date.max` until known.
    suspensions: Sequence[tuple[date, date]] = ()
    power_changes: Sequence[date] = ()

    def terms(self) -> Iterator[date]:
        """Each expiry in turn, without end. New powers are subscribed for twelve months."""
        term = add_months(self.starts_on, FIRST_TERM_MONTHS)
        while True:
            for day in sorted(self.power_changes):
                if day < term:
                    term = max(term, add_months(day, 12))
            yield term
            term = add_months(term, 12)

    def term_after(self, day: date) -> date:
        return next(term for term in self.terms() if term > day)

    @cached_property
    def ends_on(self) -> date | None:
        ends = list(self.ends)
        for notice in self.notices:
            ends.append(next(term for term in self.terms() if notice <= notice_due_on(term)))
        for first, lifted in self.suspensions:
            if (term := self.term_after(first)) <= lifted:
                ends.append(term)
        return min(ends, default=None)

    def is_suspended(self, first: date, stop: date) -> bool:
        """Throughout, by one suspension or several in a row."""
        reached = first
        for start, lifted in sorted(self.suspensions):
            if start <= reached:
                reached = max(reached, lifted)
        return reached >= stop


def notice_due_on(term: date) -> date:
    return add_months(term, -NOTICE_MONTHS)


def next_anniversary(start: date, day: date) -> date:
    """The first that is on `day` or later."""
    years = max(1, calendar_months(start, day) // 12)
    anniversary = add_months(start, 12 * years)
    return anniversary if anniversary >= day else add_months(start, 12 * years + 12)


def balance_change_on(received_on: date, *, is_asked_by_party: bool) -> date:
    """6.2.3."""
    following = next_month(received_on)
    is_late = following - timedelta(1) - received_on < BALANCE_NOTICE
    return add_months(following, is_late + is_asked_by_party)


def limit_kw(distance_km: Decimal | None) -> Fraction:
    """The lower of 40 MW and 100/d MW (2.1)."""
    limit = Fraction(_LIMIT_KW)
    return min(limit, _LIMIT_KW_KM / Fraction(distance_km)) if distance_km else limit


def limited_kw(subscribed_kw: int, paid_share: Fraction) -> int:
    """In proportion to the gravity of the default (8.2.2): the share that was paid."""
    return max(1, ceil(subscribed_kw * paid_share))


def sixths_of_works(commissioned_on: date, requested_on: date, *, passes_limit: bool) -> int:
    """How much of its share of the works the customer still bears (2.2.1)."""
    years = max(0, full_months(commissioned_on, requested_on) // 12)
    return 6 if passes_limit else max(0, 6 - years)

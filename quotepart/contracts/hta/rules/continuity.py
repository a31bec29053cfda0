"""This module holds the rules that count outages and dips against a commitment (5.1)."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from decimal import Decimal

LONG, SHORT = timedelta(minutes=3), timedelta(seconds=1)
WORKS_A_YEAR, WORKS_DURATION, WORKS_NOTICE_DAYS = 2, timedelta(hours=4), 10
FEWEST_DIPS = 5
_AFTER_A_LONG_ONE, _BEFORE_ANOTHER = timedelta(hours=1), timedelta(minutes=2)
_DIP_PERCENT, _DIP_MILLISECONDS = 30, 600


@dataclass(frozen=True)
class Limits:
    """A commitment limits long and short outages either separately or together, over `years`."""

    years: int
    long: int | None = None
    short: int | None = None
    together: int | None = None

    @property
    def total(self) -> int:
        return (self.long or 0) + (self.short or 0) if self.together is None else self.together

    def over(self, years: int) -> "Limits":
        """Return the same limits over a period that is a multiple of their own."""
        counts = (self.long, self.short, self.together)
        return Limits(years, *(each and each * years // self.years for each in counts))


@dataclass(frozen=True)
class Cut:
    """This is an outage, as the counting rules see it."""

    reference: str
    start: datetime
    duration: timedelta
    announced_on: date | None = None
    announced_until: datetime | None = None
    # Once its damage is paid for, it no longer counts against a commitment (9.1).
    is_compensated: bool = False

    @property
    def is_long(self) -> bool:
        return self.duration >= LONG


def standard_limits(zone: int, *, has_changeover: bool) -> Limits:
    """Return the standard yearly commitment for a zone, numbered from 1 to 4."""
    if has_changeover:
        return Limits(1, together=(36, 13, 6, 4)[zone - 1])
    return Limits(1, long=(6, 3, 3, 2)[zone - 1], short=(30, 10, 3, 2)[zone - 1])


def counted_faults(faults: Iterable[Cut]) -> list[Cut]:
    """Return the network faults that count as outages (5.1.2.2).

    This leaves out microcuts of less than a second, switching within an hour of the start of a long
    outage, and a recloser's short cut within two minutes before another cut.
    """
    cuts = sorted((cut for cut in faults if cut.duration >= SHORT), key=lambda cut: cut.start)
    kept: list[Cut] = []
    for index, cut in enumerate(cuts):
        last_long = next((each for each in reversed(kept) if each.is_long), None)
        follows = last_long and cut.start - last_long.start <= _AFTER_A_LONG_ONE
        precedes = not cut.is_long and any(
            later.start - cut.start <= _BEFORE_ANOTHER for later in cuts[index + 1 : index + 2]
        )
        if not (follows or precedes):
            kept.append(cut)
    return kept


def counted_works(works: Iterable[Cut]) -> list[Cut]:
    """Merge the cuts of the same announced works into one, adding up their durations (5.1.1.3)."""
    kept: list[Cut] = []
    for cut in sorted(works, key=lambda each: each.start):
        if kept and (until := kept[-1].announced_until) and cut.start < until:
            kept[-1] = replace(
                kept[-1],
                duration=kept[-1].duration + cut.duration,
                is_compensated=kept[-1].is_compensated or cut.is_compensated,
            )
        else:
            kept.append(cut)
    return kept


def uncompensated(cuts: Iterable[Cut]) -> list[Cut]:
    """Return the cuts that still count against a commitment (9.1).

    Apply this after `counted_faults`, or the switching that followed a compensated outage would
    count in its place.
    """
    return [cut for cut in cuts if not cut.is_compensated]


def is_dip_counted(depth_percent: Decimal | int, milliseconds: int) -> bool:
    """Tell whether a voltage dip is deep enough and long enough to count."""
    return depth_percent > _DIP_PERCENT and milliseconds > _DIP_MILLISECONDS


def personalised_limits(long: Sequence[int], short: Sequence[int]) -> tuple[Limits, Limits]:
    """Return the two personalised offers, from four years' counts given oldest first.

    The first limits long and short outages separately, and the second limits them together.
    """
    (long_years, most_long), (short_years, most_short) = (
        _personalised_offer(long),
        _personalised_offer(short),
    )
    years = max(long_years, short_years)
    apart = Limits(years, most_long * years // long_years, most_short * years // short_years)
    years, most = _personalised_offer([one + other for one, other in zip(long, short, strict=True)])
    return apart, Limits(years, together=most)


def is_worse(limits: Limits, previous: Limits) -> bool:
    """Tell whether a commitment allows more outages than the previous one, over the same time.

    If either of them limits both kinds together, only the totals can be compared.
    """
    years = max(limits.years, previous.years)
    new, old = limits.over(years), previous.over(years)
    if new.together is None and old.together is None:
        return (new.long or 0) > (old.long or 0) or (new.short or 0) > (old.short or 0)
    return new.total > old.total


def no_worse_than(offer: Limits, previous: Limits | None) -> Limits:
    """Lower an offer so that it is no worse than the previous contract's (5.1.2.1.2.2)."""
    if previous is None or not is_worse(offer, previous):
        return offer
    years = max(offer.years, previous.years)
    new, old = offer.over(years), previous.over(years)
    if new.together is not None:
        return Limits(previous.years, together=previous.total)
    if old.together is not None:
        # Nothing says how to share a total between the two kinds, so the old commitment stays.
        return previous
    return Limits(years, min(new.long or 0, old.long or 0), min(new.short or 0, old.short or 0))


def _personalised_offer(counts: Sequence[int]) -> tuple[int, int]:
    """Return the period in years and the outages allowed in it, by the table of 5.1.2.1.2.2."""
    three_ec = max(counts) + counts[-1] + counts[-2]
    return {0: (3, 1), 1: (3, 2), 2: (1, 1)}.get(three_ec, (1, three_ec // 3 + 1))

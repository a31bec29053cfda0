"""This module reports what keeps the levy from being billed: a missing coefficient or supplier."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date

from django.db.models import F, OuterRef, Q, Subquery
from django.urls import reverse
from django.utils import timezone
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from quotepart.billing.activities import BillingWarning, Finding, Period, Problem
from quotepart.contracts.levy.models import Point, Supply
from quotepart.contracts.levy.rules.scale import FIRST_MONTH
from quotepart.core.periods import first_from, months_from, next_month
from quotepart.core.text import lazy_number
from quotepart.core.timelines import Timeline


def report_missing_coefficient(month: date) -> Problem:
    message = _("The levy of {year} waits for that year's indexation. Enter its coefficient.")
    return Problem(
        format_lazy(message, year=month.year),
        reverse("admin:levy_year_changelist"),
        (f"{month.year}-",),
        next_month(month),
    )


def report_unsupplied_points(period: Period) -> Iterator[Finding]:
    """Report the points that lack a supplier today, then on each due date computed in advance."""
    today = min(period.last, timezone.localdate())
    yield from _count_unsupplied(replace(period, last=today))
    for due_on in months_from(next_month(today), period.last):
        for finding in _count_unsupplied(replace(period, last=due_on)):
            if isinstance(finding, Problem):
                yield replace(finding, due_on=due_on)


def _count_unsupplied(period: Period) -> Iterator[Finding]:
    """Yield one problem for the points never supplied, and one warning for those supplied late."""
    months = list(period.months_in_arrears(FIRST_MONTH))
    if not months:
        return
    first_supply = Supply.objects.filter(point=OuterRef("pk")).order_by("starts_on")
    points = (
        Point.objects.filter(starts_on__lte=months[-1])
        .exclude(ends_on__lte=months[0])
        .annotate(supplied_on=Subquery(first_supply.values("starts_on")[:1]))
        .filter(
            Q(supplied_on=None) | (Q(supplied_on__gt=F("starts_on")) & Q(supplied_on__gt=months[0]))
        )
    )
    never: list[int] = []
    late: list[int] = []
    timelines = _load_traction_timelines()
    rows = points.values_list("pk", "starts_on", "ends_on", "supplied_on").order_by()
    for pk, starts_on, ends_on, supplied_on in rows.iterator():
        stop = min(supplied_on or date.max, ends_on or date.max, next_month(months[-1]))
        if first_from(starts_on) < stop and not _is_exempt(timelines.get(pk), starts_on, stop):
            (late if supplied_on else never).append(pk)
    if never:
        message = _("Supply points with no supplier to bill: {count}, such as {point}. Enter it.")
        point = Point.objects.get(pk=never[0])
        text = format_lazy(message, count=lazy_number(len(never)), point=point)
        yield Problem(text, point.get_absolute_url(), ())
    if late:
        message = _("Points left unbilled until their first supplier: {count}, such as {point}.")
        point = Point.objects.get(pk=late[0])
        text = format_lazy(message, count=lazy_number(len(late)), point=point)
        yield BillingWarning(text, point.get_absolute_url())


def _load_traction_timelines() -> dict[int, Timeline[Point]]:
    """Return, by id, the timelines of the few points that serve traction at any time."""
    high = Point.objects.filter(voltage=Point.Voltage.HIGH)
    points = list(high.filter(Q(traction=True) | Q(changes__traction=True)).distinct())
    return {each.versions[0].pk: each for each in Point.load_timelines(points)}


def _is_exempt(timeline: Timeline[Point] | None, start: date, stop: date) -> bool:
    """Tell whether a point serves traction on every 1st from `start` until `stop`."""
    return timeline is not None and all(
        span.version.traction or first_from(span.start) >= span.stop
        for span in timeline.spans(start, stop)
    )

"""This package holds the levy's pages, and registers its menu and its deadlines."""

from collections.abc import Iterator
from datetime import date

from django.urls import reverse
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from quotepart.contracts.levy.admin import details, points, years
from quotepart.contracts.levy.letters import find_points_to_write_to
from quotepart.contracts.levy.models import Point, Year
from quotepart.contracts.levy.rules.announcements import next_deadline
from quotepart.core import menu
from quotepart.core.display import Link
from quotepart.core.facts.deadlines import DEADLINE_SOURCES, Deadline

__all__ = ["details", "points", "years"]


def _list_deadlines(today: date) -> Iterator[Deadline]:
    if find_points_to_write_to(today).exists():
        letters = Link(_("Yearly letters"), reverse("admin:levy_point_letters"))
        yield Deadline(
            next_deadline(today), _("Last day to announce next year's powers"), "26", letters
        )
    year = today.year + 1
    if Point.objects.exists() and not Year.objects.filter(year=year).exists():
        indexation = Link(_("Indexation"), reverse("admin:levy_year_changelist"))
        what = format_lazy(_("Enter the levy's coefficient for {year}"), year=year)
        yield Deadline(date(year, 1, 31), what, "26", indexation)


DEADLINE_SOURCES.append(_list_deadlines)

_section = menu.section(_("Article 26 levy"), "levy")
_section.add(_("Supply points"), "location_on", "levy_point_changelist")
_section.add(_("Suppliers"), "swap_horiz", "levy_supply_changelist")
_section.add(_("Announcements"), "campaign", "levy_announcement_changelist")
_section.add(_("Monthly peaks"), "monitoring", "levy_peak_changelist")
_section.add(_("Yearly letters"), "mail", "levy_point_letters")
_section.add(_("Indexation"), "trending_up", "levy_year_changelist")

"""This module decides under which section, activity and name a report lists a kind of charge."""

from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from itertools import groupby
from typing import NamedTuple

from django.db.models import IntegerChoices
from django.utils.translation import gettext_lazy as _

from quotepart.billing.activities import ACTIVITIES, CHARGE_KINDS
from quotepart.core.money import total_of
from quotepart.core.text import Text
from quotepart.payments.payouts.funding import list_funding_kinds, list_pass_through_kinds

# These are the classes of the French chart of accounts, which every kind's default follows.
_SALES_ACCOUNTS, _THIRD_PARTY_ACCOUNTS = "70", "4"


class Section(IntegerChoices):
    REVENUE = 1, _("Revenue")
    OTHER = 2, _("Other income and costs")
    PASSING = 3, _("Money that passes through")


@dataclass(frozen=True, order=True)
class Heading:
    section: Section
    activity: str
    kind: str

    @property
    def activity_label(self) -> Text:
        return ACTIVITIES[self.activity].label if self.activity in ACTIVITIES else self.activity

    @property
    def kind_label(self) -> Text:
        return CHARGE_KINDS[self.kind].label if self.kind in CHARGE_KINDS else self.kind

    @property
    def cells(self) -> tuple[str, str, str]:
        return str(self.section.label), str(self.activity_label), str(self.kind_label)


def find_heading(code: str, layout: str = "") -> Heading:
    """Return a kind's heading. A discount takes the activity of its document's layout.

    The kinds of a tariff that is no longer installed count as revenue, under their own codes.
    """
    kinds = [(name, kind) for name, activity in ACTIVITIES.items() for kind in activity.kinds]
    activities = [
        *(name for name, kind in kinds if kind.code == code),
        *(name for name, kind in kinds if kind.layout.code == layout),
        code.partition(".")[0],
    ]
    return Heading(_find_section(code), activities[0], code)


def _find_section(code: str) -> Section:
    if (kind := CHARGE_KINDS.get(code)) is None:
        return Section.REVENUE
    is_passed_on = kind in (*list_pass_through_kinds(), *list_funding_kinds())
    if is_passed_on or kind.account.startswith(_THIRD_PARTY_ACCOUNTS):
        return Section.PASSING
    return Section.REVENUE if kind.account.startswith(_SALES_ACCOUNTS) else Section.OTHER


class Row(NamedTuple):
    """Both reports set two amounts side by side."""

    heading: Heading
    amounts: tuple[Decimal, Decimal]


@dataclass(frozen=True)
class Group:
    """A group is the rows of a section, or of an activity within a section."""

    label: Text
    rows: list[Row]

    @property
    def amounts(self) -> tuple[Decimal, Decimal]:
        return add_up(self.rows)

    @property
    def activities(self) -> list["Group"]:
        grouped = groupby(self.rows, lambda row: row.heading.activity_label)
        return [Group(label, list(rows)) for label, rows in grouped]


def group_by_section(rows: Iterable[Row]) -> list[Group]:
    grouped = groupby(sorted(rows), lambda row: row.heading.section)
    return [Group(section.label, list(own)) for section, own in grouped]


def add_up(rows: list[Row]) -> tuple[Decimal, Decimal]:
    return total_of(row.amounts[0] for row in rows), total_of(row.amounts[1] for row in rows)

"""This module counts a zone's dwellings by the day on which they became available to an operator.

The database adds them up. Sites are loaded one by one only for an annex.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date
from functools import cached_property
from itertools import groupby
from typing import Any, NamedTuple

from django.db.models import Case, F, FilteredRelation, Q, QuerySet, Sum, Value, When
from django.db.models.functions import Coalesce

from quotepart.core import french
from quotepart.ftth import models
from quotepart.ftth.rules import cofinancing
from quotepart.ftth.rules.cofinancing import Lot

# A member is one item of an annex: its reference, its place and its quantity.
Member = tuple[str, str, int]

_LOT_COLUMNS = ("item", "installed_on", "due_from")
_LotKey = tuple[str, date, date]


class _Entry(NamedTuple):
    """An entry is one asset's part of a lot."""

    reference: str
    place: str
    service_reference: str | None
    dwellings: int


class _Assets(NamedTuple):
    """These are a zone's PMs or its sites, with their fields for the dwellings and the place."""

    rows: QuerySet[Any]
    count_field: str
    place_field: str


class Dwellings:
    """These are the dwellings of a zone. Assets that were available before `since` may be left out.

    With `party_id`, the days of that operator's CR MAD replace those of the assets (§1.1).
    """

    def __init__(self, zone: models.Zone, party_id: int | None, since: date) -> None:
        self.zone = zone
        self.party_id = party_id
        self.since = since

    @cached_property
    def lots(self) -> list[Lot]:
        """These add up the dwellings by item, installation and availability."""
        first = [
            Lot(*row)
            for assets in self._query_assets()
            for row in assets.rows.filter(due_from__gte=self.since)
            .values_list(*_LOT_COLUMNS)
            .annotate(Sum(assets.count_field))
        ]
        changed = [
            Lot(*key, sum(entry.dwellings for entry in entries), is_change=True)
            for key, entries in self._changes.items()
        ]
        return [lot for lot in (*first, *changed) if lot.dwellings]

    def list_members(self, lots: Iterable[Lot], *, is_for_payer: bool) -> Iterator[Member]:
        """Yield the PMs or the sites that make up these lots, for an annex.

        Only the payer's own annex gives the service references of its CR MAD.
        """
        for lot in lots:
            entries = self._changes if lot.is_change else self._first_counts
            for reference, place, service, count in entries[lot[:3]]:
                shown = f"{place} · {service}" if service and is_for_payer else place
                yield reference, shown, count

    @cached_property
    def _first_counts(self) -> dict[_LotKey, list[_Entry]]:
        """These are the dwellings that each asset had before any change."""
        entries = defaultdict(list)
        for rows, count, place in self._query_assets():
            counted = rows.filter(due_from__gte=self.since).exclude(**{count: 0})
            listed = counted.values_list(*_LOT_COLUMNS, "reference", place, "service", count)
            for row in listed.order_by("reference").iterator(10_000):
                entries[row[:3]].append(_Entry._make(row[3:]))
        return entries

    @cached_property
    def _changes(self) -> dict[_LotKey, list[_Entry]]:
        """These are the dwellings that each change adds or removes.

        They are priced by their asset's installation, and are available on the day of the change,
        though never before the asset is.
        """
        entries = defaultdict(list)
        for rows, count, place in self._query_assets():
            changed = rows.filter(pk__in=rows.model.change_model().objects.values("subject"))
            listed = changed.order_by("reference", "changes__changed_on").values_list(
                *_LOT_COLUMNS,
                "reference",
                place,
                "service",
                count,
                "changes__changed_on",
                f"changes__{count}",
            )
            for asset, changes in groupby(listed, key=lambda row: row[:-2]):
                item, installed_on, due_from, reference, where, service, before = asset
                for *_asset, day, after in changes:
                    name = f"{reference} (changement du {french.short_day(day)})"
                    if after != before:
                        entry = _Entry(name, where, service, after - before)
                        entries[item, installed_on, max(day, due_from)].append(entry)
                    before = after
        return entries

    def _query_assets(self) -> Iterator[_Assets]:
        pms = models.Pm.objects.filter(zone=self.zone).annotate(item=Value(cofinancing.COVERED))
        yield _Assets(self._add_availability(pms), "covered_dwellings", "zone__reference")
        item = Case(
            When(third_party_cabling=True, then=Value(cofinancing.THIRD_PARTY)),
            default=Value(cofinancing.CONNECTABLE),
        )
        sites = models.Site.objects.filter(pm__zone=self.zone).annotate(item=item)
        yield _Assets(self._add_availability(sites), "dwellings", "pm__reference")

    def _add_availability(self, assets: QuerySet[Any]) -> QuerySet[Any]:
        """Give each asset the day from which it is due, and its service reference."""
        days, assets = ("available_on", "installed_on"), assets.order_by()
        if self.party_id is None:
            return assets.annotate(due_from=Coalesce(*days), service=Value(""))
        own = FilteredRelation("availabilities", condition=Q(availabilities__party=self.party_id))
        return assets.annotate(own=own).annotate(
            due_from=Coalesce("own__available_on", *days), service=F("own__service_reference")
        )


def has_own_days(party_id: int) -> bool:
    """Tell whether any asset was made available to that operator on a day of its own."""
    kinds = (models.PmAvailability, models.SiteAvailability)
    return any(kind._default_manager.filter(party=party_id).exists() for kind in kinds)

"""This module reads the table of territories, which is the only code that knows a country's law."""

import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from decimal import Decimal
from functools import cache
from pathlib import Path
from typing import Any, Literal
from zoneinfo import ZoneInfo

from babel import Locale
from babel.core import get_global
from babel.numbers import get_territory_currencies

from quotepart.core.taxes import VAT, Tax, simplify_tax_name

# A missing identifier holds an invoice back if it is required, and gives a warning if expected.
Need = Literal["required", "expected", "optional"]
Feature = Literal[
    "iban", "postcode", "optional_postcode", "einvoice_address", "reverse_charge", "vat_on_debits"
]
# This maps "fr" and "en" to the same text.
Wording = Mapping[str, str]


@dataclass(frozen=True)
class Identifier:
    """This describes a legal number. The table lists it under the name of its field."""

    # Documents print this before the number.
    printed: str
    # Forms show this in place of the field's own label.
    label: Wording = field(default_factory=dict)
    # This names the python-stdnum module that checks the number, if the field does not.
    check: str = ""
    # The first release had no field for this number, so it may still be in this other one.
    formerly: str = ""
    issuer: Need = "optional"
    # This is None if businesses are not asked for it.
    business: Need | None = None


@dataclass(frozen=True)
class LateDefaults:
    """New late payment terms start with these values."""

    multiple: Decimal = Decimal(1)
    minimum: Decimal = Decimal(0)
    recovery_fee: Decimal = Decimal(0)
    # Between businesses, the law allows no lower multiple of the legal rate.
    lowest_multiple: Decimal = Decimal(0)


@dataclass(frozen=True)
class PublicBuyers:
    """The law gives public buyers these days to pay, and then charges them this."""

    days: int
    # This is added to the rate of the European Central Bank.
    margin_percent: Decimal
    recovery_fee: Decimal
    article: str


@dataclass(frozen=True)
class Territory:
    code: str
    name: Wording
    country: str
    currency: str
    # An address is in the territory if it has this country code, or else if it has the territory's
    # `country` with this region or one of these postcode prefixes.
    other_code: str = ""
    region: str = ""
    postcodes: tuple[str, ...] = ()
    time_zone: str = ""

    # These apply in the territory's own currency. If they are not known, a manager must enter them.
    taxes: tuple[Tax, ...] = ()
    knows_taxes: bool = True
    # This maps the name of a tax in another language to the one that documents print.
    tax_aliases: Mapping[str, str] = field(default_factory=dict)
    # Businesses in the same area are taxed like local ones. By default it is the territory alone.
    tax_area: str = ""
    # The territory's electronic invoices accept only these rates, if any are listed.
    allowed_rates: tuple[Decimal, ...] = ()

    identifiers: Mapping[str, Identifier] = field(default_factory=dict)
    features: tuple[Feature, ...] = ()
    locality: str = "{postcode} {city}"
    postcode_pattern: str = ""
    postcode_hint: Wording = field(default_factory=dict)
    # This maps a postcode prefix to the region whose public holidays apply.
    holiday_regions: Mapping[str, str] = field(default_factory=dict)

    # These French sentences are printed on invoices. `billing.documents.mentions` lists the keys.
    mentions: Mapping[str, str] = field(default_factory=dict)
    late_terms: LateDefaults = LateDefaults()
    public_buyers: PublicBuyers | None = None
    # The issuer's page shows this warning.
    notice: Wording = field(default_factory=dict)

    def has(self, feature: Feature) -> bool:
        return feature in self.features

    def shares_taxes_with(self, other: "Territory") -> bool:
        return (self.tax_area or self.code) == (other.tax_area or other.code)

    def spell_tax(self, name: str) -> str:
        """Return the usual name of a tax, or the name as it is if the territory has no such tax."""
        usual = {VAT: VAT, "VAT": VAT, **self.tax_aliases} | {it.name: it.name for it in self.taxes}
        key = simplify_tax_name(name)
        return next((it for other, it in usual.items() if simplify_tax_name(other) == key), name)

    def read_numbers(self, identity: Mapping[str, Any]) -> dict[str, str]:
        """Return the legal numbers of this territory that an issuer or a party has, by field."""
        numbers = {
            name: identity.get(name) or identity.get(identifier.formerly)
            for name, identifier in self.identifiers.items()
        }
        return {name: number for name, number in numbers.items() if number}

    def find_holiday_region(self, postcode: str) -> str:
        regions = self.holiday_regions.items()
        return next((region for prefix, region in regions if postcode.startswith(prefix)), "")


def _read_table() -> dict[str, Territory]:
    text = Path(__file__).with_suffix(".toml").read_text(encoding="utf-8")
    rows: dict[str, dict[str, Any]] = {}
    for code, row in tomllib.loads(text, parse_float=Decimal).items():
        like = rows[row.pop("like")] if "like" in row else {}
        merged = {key: like.get(key, {}) | row.get(key, {}) for key in ("identifiers", "mentions")}
        rows[code] = like | row | merged
    return {code: _build_territory(code, row) for code, row in rows.items()}


def _build_territory(code: str, row: Mapping[str, Any]) -> Territory:
    def to_decimals(figures: Mapping[str, Any]) -> dict[str, Any]:
        return {
            key: it if key in ("days", "article") else Decimal(it) for key, it in figures.items()
        }

    public = row.get("public_buyers")
    typed = {
        "taxes": tuple(map(Tax.from_json, row.get("taxes", ()))),
        "identifiers": {name: Identifier(**each) for name, each in row["identifiers"].items()},
        "late_terms": LateDefaults(**to_decimals(row.get("late_terms", {}))),
        "public_buyers": public and PublicBuyers(**to_decimals(public)),
    }
    plain = {key: tuple(it) if isinstance(it, list) else it for key, it in row.items()}
    return Territory(code, **plain | typed)


TERRITORIES = _read_table()
OTHER = TERRITORIES.pop("other")
DEFAULT_TERRITORY = next(iter(TERRITORIES.values()))


def find_territory(country: str, postcode: str = "", region: str = "") -> Territory:
    """Return the territory of an address. The longest matching postcode prefix decides."""
    by_prefix: dict[str, Territory] = {}
    for each in TERRITORIES.values():
        if country and country == each.other_code:
            return each
        if country == each.country:
            if region and region == each.region:
                return each
            by_prefix |= dict.fromkeys(each.postcodes or [""], each)
    matching = (prefix for prefix in by_prefix if postcode.upper().startswith(prefix))
    longest = max(matching, key=len, default=None)
    return _describe_other_country(country) if longest is None else by_prefix[longest]


def find_territory_of(identity: Mapping[str, Any]) -> Territory:
    """Return the territory of an issuer or a party, from the copy that a document keeps."""
    return find_territory(*(identity.get(name, "") for name in ("country", "postcode", "region")))


@cache
def _describe_other_country(country: str) -> Territory:
    names = {it: Locale(it).territories.get(country, country) for it in OTHER.name}
    currency = next(iter(get_territory_currencies(country)), DEFAULT_TERRITORY.currency)
    zone = _find_only_time_zone(country)
    return replace(
        OTHER, code=country, country=country, name=names, currency=currency, time_zone=zone
    )


def _find_only_time_zone(country: str) -> str:
    """Return a country's time zone, or nothing if its clocks do not all show the same time."""
    zones = get_global("territory_zones").get(country, ())
    seasons = [datetime(2025, month, 1) for month in (1, 7)]  # noqa: DTZ001
    clocks = {tuple(ZoneInfo(zone).utcoffset(day) for day in seasons) for zone in zones}
    return zones[0] if len(clocks) == 1 else ""

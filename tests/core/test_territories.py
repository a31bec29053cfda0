"""The table of territories, and how an address finds its row."""

from zoneinfo import ZoneInfo

import pytest

from quotepart.billing.documents.mentions import _MENTIONS
from quotepart.billing.models import Issuer
from quotepart.core.calendars import regions
from quotepart.core.territories import TERRITORIES, find_territory


@pytest.mark.parametrize(
    ("address", "code", "currency", "rates", "zone"),
    [
        (("FR", "79000"), "FR", "EUR", "20", "Europe/Paris"),
        (("FR", "97110"), "GP", "EUR", "8.5", "America/Guadeloupe"),
        (("MQ", ""), "MQ", "EUR", "8.5", "America/Martinique"),
        (("FR", "97400"), "RE", "EUR", "8.5", "Indian/Reunion"),
        (("FR", "97743"), "RE", "EUR", "8.5", "Indian/Reunion"),
        (("FR", "97801"), "RE", "EUR", "8.5", "Indian/Reunion"),
        (("RE", "97400"), "RE", "EUR", "8.5", "Indian/Reunion"),
        (("FR", "97300"), "GF", "EUR", "", "America/Cayenne"),
        (("YT", "97600"), "YT", "EUR", "", "Indian/Mayotte"),
        (("BE", "1000"), "BE", "EUR", "21", "Europe/Brussels"),
        (("CA", "h2x 1y4"), "QC", "CAD", "5 9.975", "America/Toronto"),
        (("CA", "", "QC"), "QC", "CAD", "5 9.975", "America/Toronto"),
        (("CI", ""), "CI", "XOF", "18", "Africa/Abidjan"),
        (("FR", "97150"), "FR-COM", "EUR", None, ""),
        (("CA", "M5V 2T6"), "CA", "CAD", None, ""),
        (("CH", "1200"), "CH", "CHF", None, "Europe/Zurich"),
        (("SN", ""), "SN", "XOF", None, "Africa/Dakar"),
    ],
)
def test_an_address_gives_its_territory(address, code, currency, rates, zone):
    found = find_territory(*address)
    known = " ".join(str(tax.percent) for tax in found.taxes) if found.knows_taxes else None
    assert (found.code, found.currency, known, found.time_zone) == (code, currency, rates, zone)


@pytest.mark.parametrize("territory", TERRITORIES.values(), ids=TERRITORIES)
def test_each_row_names_only_what_exists(territory):
    assert territory.identifiers.keys() <= {field.name for field in Issuer._meta.fields}
    assert territory.mentions.keys() <= _MENTIONS.keys()
    assert set(territory.holiday_regions.values()) <= set(regions(territory.country))
    assert territory.name.keys() == {"fr", "en"}
    assert not territory.time_zone or ZoneInfo(territory.time_zone)
    if territory.allowed_rates:
        assert {tax.percent for tax in territory.taxes} <= set(territory.allowed_rates)

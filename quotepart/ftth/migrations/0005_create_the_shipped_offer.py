"""Stores as an offer the figures that the first release had in its rules."""

from typing import Any

from django.db import migrations
from django.utils import timezone

_EX_POST = (
    "1/1.1/1.18/1.25/1.27/1.28/1.27/1.25/1.22/1.18/"
    "1.12/1.06/0.98/0.9/0.81/0.7/0.59/0.46/0.32/0.25/0.25"
)
_OFFER = {
    "reference": "DEUX-SEVRES",
    "name": "Deux-Sèvres Numérique, v3.3",
    "currency": "EUR",
    "tranche_percent": 5,
    "top_rate_percent": 30,
    "contribution_percent": 15,
    "wage_share_percent": 75,
    "indexation_percent": 75,
    "ex_post_table": _EX_POST,
    "discount_table": "1/0.91/0.82/0.74/0.67/0.61/0.55/0.5/0.45/0.41/"
    "0.37/0.34/0.31/0.28/0.25/0.23/0.21/0.19/0.17/0.15/0.14",
    "link_table": _EX_POST,
    "takeover_table": "1.09/1.04/0.98/0.93/0.87/0.82/0.76/0.71/0.65/0.6/"
    "0.55/0.49/0.44/0.38/0.33/0.27/0.22/0.16/0.11/0.05/0",
    "full_price_years": 25,
    "line_life_years": 20,
    "civil_life_years": 50,
}


def create_the_offer(apps: Any, _schema_editor: Any) -> None:
    # A new database has nothing to attach, and gets the offer with the other shipped data.
    attached = ("Price", "HistoricalPrice", "Zone", "HistoricalZone", "Indexation")
    if any(apps.get_model("ftth", name).objects.exists() for name in attached):
        offer = apps.get_model("ftth", "Offer").objects.create(**_OFFER)
        apps.get_model("ftth", "HistoricalOffer").objects.create(
            **_OFFER, id=offer.pk, history_date=timezone.now(), history_type="+"
        )


class Migration(migrations.Migration):
    dependencies = [("ftth", "0004_add_offers_and_availability")]

    operations = [migrations.RunPython(create_the_offer)]

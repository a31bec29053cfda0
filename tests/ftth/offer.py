"""This module reads the shipped offer, its prices and the indices without a database."""

import csv
from datetime import date
from decimal import Decimal
from pathlib import Path

import quotepart.ftth
from quotepart.ftth import models
from quotepart.ftth.rules.offer import Index, Price

day = date.fromisoformat


def _rows(name):
    path = Path(quotepart.ftth.__file__).parent / f"data/{name}.csv"
    with path.open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


(SHIPPED,) = (
    models.Offer(**{name: models.Offer._meta.get_field(name).to_python(row[name]) for name in row})
    for row in _rows("ftth_offers")
)
TERMS = SHIPPED.terms
PRICES = [
    Price(row["item"], day(row["valid_from"]), Decimal(row["amount"]), "EUR")
    for row in _rows("ftth_prices")
]
INDICES = [
    Index(row["series"], int(row["year"]), Decimal(row["value"])) for row in _rows("ftth_indices")
]
FACTORS = {day(row["valid_from"]): Decimal(row["factor"]) for row in _rows("ftth_indexations")}

"""This module reads the shipped prices and indices without a database."""

import csv
from datetime import date
from decimal import Decimal
from pathlib import Path

import quotepart.ftth
from quotepart.ftth.rules.offer import Index, Price

day = date.fromisoformat


def _rows(name):
    with (Path(quotepart.ftth.__file__).parent / f"data/{name}.csv").open() as file:
        return list(csv.reader(file))[1:]


PRICES = [Price(item, day(start), Decimal(amount)) for item, start, amount in _rows("ftth_prices")]
INDICES = [Index(name, int(year), Decimal(value)) for name, year, value in _rows("ftth_indices")]
FACTORS = {day(start): Decimal(factor) for start, factor in _rows("ftth_indexations")}

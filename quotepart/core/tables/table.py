"""This module holds the rows and tables that both CSV files and workbooks are read into."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from typing import NamedTuple

Cell = str | int | float | bool | date | datetime | time | timedelta


class Row(NamedTuple):
    number: int  # as an editor or a spreadsheet shows it
    cells: Sequence[Cell]


@dataclass(frozen=True)
class Table:
    """A table is one way to read a file: a workbook's sheet, or text split on one separator."""

    rows: Callable[[], Iterator[Row]]
    length: int
    sheet: str = ""
    separator: str = ""
    guessed_encoding: str = ""

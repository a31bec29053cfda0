"""What each app's `benchmark` module works with."""

import csv
import resource
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import date
from io import StringIO
from pathlib import Path
from random import Random

from django.core.management import call_command

from quotepart.billing.demo import identifiers
from quotepart.billing.models import Charge


class Bench:
    def __init__(
        self, folder: Path, scale: float, issues: bool, report: Callable[[str], None]
    ) -> None:
        self.folder = folder
        self.issues = issues
        self.report = report
        self.random = Random(1)
        self._scale = scale
        folder.mkdir()

    def scaled(self, count: int) -> int:
        return max(1, round(count * self._scale))

    def write(self, name: str, header: str, rows: Iterable[Sequence[object]]) -> None:
        with (self.folder / f"{name}.csv").open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows([header.split(",")])
            csv.writer(file).writerows(rows)

    def write_parties(self, references: Sequence[str], bills_from: date) -> None:
        place = ("1 rue Haute", "79000", "Niort", "FR")
        header = "name,address,postcode,city,country,siren,vat_number"
        issuer = ("Régie", *place, *identifiers(10_000_000).values(), bills_from)
        self.write("issuer", f"{header},bills_from", [issuer])
        self.write(
            "parties",
            f"reference,{header}",
            (
                (reference, reference, *place, *identifiers(20_000_000 + number).values())
                for number, reference in enumerate(references)
            ),
        )

    def time(self, title: str, *command: object) -> None:
        """Runs one of the public commands."""
        with self.timing(title):
            call_command(*map(str, command), stdout=StringIO(), stderr=StringIO())

    @contextmanager
    def timing(self, title: str) -> Iterator[None]:
        start = time.perf_counter()
        yield
        seconds = time.perf_counter() - start
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
        megabytes = peak // (2**20 if sys.platform == "darwin" else 2**10)
        self.report(
            f"{title:<32}{seconds:7.1f} s  {megabytes:5} MB peak  "
            f"{Charge.objects.count():9,} ledger rows"
        )

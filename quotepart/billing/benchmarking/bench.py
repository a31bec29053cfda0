"""This module holds the tools that each app's `benchmark` module works with."""

import csv
import multiprocessing
import resource
import shutil
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from datetime import date
from io import StringIO
from multiprocessing.connection import Connection
from pathlib import Path
from random import Random
from unittest.mock import patch

from django.core.management import CommandError, call_command
from django.db import connection, connections

from quotepart.billing.activities import ACTIVITIES
from quotepart.billing.demo import make_identifiers
from quotepart.billing.documents.drafts import list_draft_keys
from quotepart.billing.documents.issuing import issue_draft
from quotepart.billing.models import Charge


def report(title: str, figure: str) -> None:
    print(f"  {title:<52}{figure}", flush=True)


def run_command(*arguments: object) -> None:
    """Run one of the public commands, and add its error output to any failure."""
    warnings = StringIO()
    try:
        call_command(*map(str, arguments), stdout=StringIO(), stderr=warnings)
    except CommandError as error:
        error.add_note(warnings.getvalue()[-2000:])
        raise


class Bench:
    def __init__(self, folder: Path, scale: float, years: int, issues: bool) -> None:
        self.folder = folder
        self.years = years
        self.issues = issues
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
        issuer = ("Régie", *place, *make_identifiers(10_000_000).values(), bills_from)
        self.write("issuer", f"{header},bills_from", [issuer])
        self.write(
            "parties",
            f"reference,{header}",
            (
                (reference, reference, *place, *make_identifiers(20_000_000 + number).values())
                for number, reference in enumerate(references)
            ),
        )

    def load(self, title: str, *options: str) -> float:
        """Import the files written since the last import, and return the seconds taken."""
        seconds = self.time(title, "import_files", self.folder, *options)
        shutil.rmtree(self.folder)
        self.folder.mkdir()
        return seconds

    def time(self, title: str, *arguments: object) -> float:
        return self.measure(title, lambda: run_command(*arguments))

    def measure(self, title: str, work: Callable[[], object]) -> float:
        """Time `work` in a process of its own, so that the peak memory is this step's alone."""
        connections.close_all()
        context = multiprocessing.get_context("fork")
        reader, writer = context.Pipe(duplex=False)
        process = context.Process(target=_run_and_measure, args=(work, writer))
        process.start()
        writer.close()
        seconds, megabytes = reader.recv()
        process.join()
        if connection.vendor == "postgresql":
            with connection.cursor() as cursor:
                cursor.execute("ANALYZE")  # Autovacuum would have done so by the next step.
        if title:
            report(
                title, f"{seconds:7.2f} s {megabytes:6} MB {Charge.objects.count():10,} ledger rows"
            )
        return seconds

    def issue_history(self) -> None:
        """Issue every draft without files or annexes, as only their rows affect the timings."""
        plain = {name: replace(each, has_items=False) for name, each in ACTIVITIES.items()}
        with patch.dict(ACTIVITIES, plain):
            self.measure("", lambda: all(issue_draft(key, None, None) for key in list_draft_keys()))


def _run_and_measure(work: Callable[[], object], out: Connection) -> None:
    start = time.perf_counter()
    work()
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    out.send((time.perf_counter() - start, peak // (2**20 if sys.platform == "darwin" else 2**10)))
    connections.close_all()

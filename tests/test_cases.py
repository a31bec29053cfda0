"""The worked cases, through the public commands."""

import csv
import tomllib
from collections import defaultdict
from decimal import Decimal

import pytest

from tests.support import CASES, bill, export, run


def monthly_sums(rows, month_column):
    sums = defaultdict(Decimal)
    for row in rows:
        sums[row["party"], row["kind"], row[month_column][:7]] += Decimal(row["amount"])
    return {key: amount for key, amount in sums.items() if amount}


@pytest.mark.parametrize("case", sorted(CASES.iterdir()), ids=lambda case: case.name)
def test_case(db, case):
    settings = tomllib.loads((case / "case.toml").read_text())
    until, tolerance = settings["until"], Decimal(settings.get("tolerance", 0))
    stages = [("input", "expected.csv"), ("correction", "expected-corrected.csv")]
    issued = []
    # A case with corrected figures but no correction must fail, not pass on its first half.
    is_corrected = any((case / name).exists() for name in stages[1])
    for folder, expected in stages if is_corrected else stages[:1]:
        run("import_files", case / folder)
        bill("--until", until)

        with (case / expected).open() as lines:
            wanted = monthly_sums(csv.DictReader(lines), "month")
        assert wanted
        assert monthly_sums(export("charges"), "due_on") == pytest.approx(wanted, abs=tolerance)
        documents = export("documents")
        assert documents[: len(issued)] == issued
        assert len(documents) > len(issued)
        issued = documents

        run("import_files", case / folder)
        bill("--until", until)
        assert export("documents") == issued
    run("audit")

"""Whatever is done to a file, it is imported whole or refused with a cause."""

from collections.abc import Callable
from dataclasses import dataclass

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from quotepart.billing.models import Party
from quotepart.contracts.levy.models import Point
from quotepart.contracts.metering.models import CurveMonth
from quotepart.payments.models import Payment
from tests.core.workbooks import xlsx
from tests.payments.support import camt, entry
from tests.support import load, rolled_back, run, try_load


@dataclass
class Sample:
    kind: str
    content: bytes
    # The bytes of each record, in the order in which `read` returns what was stored of it.
    records: list[bytes]
    read: Callable[[], list[tuple]]


def build_table(kind, header, rows, read):
    records = [f"\n{row}\n".encode() for row in rows]
    return Sample(kind, "\n".join([header, *rows, ""]).encode(), records, read)


def read_fields(model, *fields):
    return lambda: list(model.objects.order_by("pk").values_list(*fields))


def read_curve():
    if not CurveMonth.objects.exists():
        return []
    rows = run("export", "curve", "--point", "P").out.splitlines()
    return [tuple(row.split(",")[:2]) for row in rows if row.endswith(",measured")]


read_parties = read_fields(Party, "reference", "name", "postcode", "country")
read_payments = read_fields(Payment, "paid_on", "amount", "label")
PARTIES = ["E;Et;79000;FR", "F;Ef;1000;BE", "G;Gé;75001;FR", "H;Hache;4000;BE"]
ENTRIES = [entry("2025-03-10", 5, "<RmtInf><Ustrd>x</Ustrd></RmtInf>"), entry("2025-03-11", -2)]
SAMPLES = {
    "parties": build_table("parties", "reference;name;postcode;country", PARTIES, read_parties),
    "workbook": Sample(
        "parties",
        xlsx([row.split(";") for row in ["reference;name;postcode;country", *PARTIES]]),
        # An archive has checksums, so every record counts as intact: any content holds b"".
        [b""] * len(PARTIES),
        read_parties,
    ),
    "levy": build_table(
        "levy_points",
        "reference,voltage,starts_on,power_kva",
        ["P,low,2024-01-01,9.2", "Q,high,01/02/2024,400", "R,low,2024-03-01,12.5"],
        read_fields(Point, "reference", "voltage", "starts_on"),
    ),
    "curve": build_table(
        "curve-P",
        "timestamp,kw",
        [f"2025-01-01T00:{at}0:00+01:00,1{at}.5" for at in range(6)],
        read_curve,
    ),
    "table": build_table(
        "payments",
        "paid_on;amount;label",
        ["2025-03-10;12,50;Virement de mars", "11/03/2025;-3;Frais", "12/03/2025;7;Chèque remis"],
        read_payments,
    ),
    "camt": Sample("payments", camt(*ENTRIES), [it.encode() for it in ENTRIES], read_payments),
}
JUNK = st.one_of(
    st.binary(max_size=4),
    st.sampled_from(
        [
            b'"',
            b"\0",
            b"\n",
            b";",
            b",",
            b"9" * 40,
            b"-",
            b"NaN",
            b"1e999",
            b"\xff\xfe",
            b"<",
            b"9999",
        ]
    ),
)
DAMAGES = st.lists(st.tuples(st.integers(0, 999), st.integers(0, 12), JUNK), min_size=1, max_size=3)


def read_intact(sample):
    with rolled_back():
        load(**{sample.kind: sample.content})
        return sample.read()


@pytest.mark.parametrize("name", SAMPLES)
def test_a_damaged_file_is_read_whole_or_refused(db, name):
    sample = SAMPLES[name]
    intact = read_intact(sample)
    assert len(intact) == len(sample.records)
    outcomes = set()

    @settings(max_examples=40)
    @given(DAMAGES)
    def check(damages):
        content = sample.content
        for thousandths, length, junk in damages:
            at = len(content) * thousandths // 1000
            content = content[:at] + junk + content[at + length :]
        with rolled_back():
            result = try_load(**{sample.kind: content})
            stored = sample.read()
        outcomes.add(result.ok)
        if not result.ok:
            assert (f"{sample.kind}.csv" in result.err, stored) == (True, [])
            return
        spared = [intact[at] for at, record in enumerate(sample.records) if record in content]
        # A damaged heading costs its column, with a warning, but no record.
        width = 1 if "column" in result.err else None
        assert {row[:width] for row in spared} <= {row[:width] for row in stored}, (content, result)
        assert len(stored) <= len(intact) + len(damages), content

    check()
    assert outcomes == {True, False}, "the damages must lead to both outcomes"

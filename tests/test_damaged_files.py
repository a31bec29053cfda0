"""Whatever is done to a file, it is imported whole or refused with a cause."""

import pytest
from django.apps import apps
from hypothesis import given, settings
from hypothesis import strategies as st

from quotepart.core.imports.blank import blank_workbook
from quotepart.core.imports.kinds import IMPORT_KINDS
from tests.payments.support import camt, entry
from tests.support import rolled_back, try_load

SAMPLES = {
    "parties": (
        "parties",
        "billing.Party",
        b"reference;name;postcode;country\nE;Et;79000;FR\nF;Ef;1000;BE",
    ),
    "workbook": ("parties", "billing.Party", None),
    "levy": (
        "levy_points",
        "levy.Point",
        b"reference,voltage,starts_on,power_kva\nP,low,2024-01-01,9.2\nQ,high,01/02/2024,400",
    ),
    "curve": (
        "curve-P",
        "metering.CurveMonth",
        b"timestamp,kw\n" + b"\n".join(b"2025-01-01T00:%d0:00+01:00,12.5" % at for at in range(6)),
    ),
    "table": (
        "payments",
        "payments.Payment",
        b"paid_on;amount;label\n2025-03-10;12,50;FA\n11/03/2025;-3;X",
    ),
    "camt": (
        "payments",
        "payments.Payment",
        camt(entry("2025-03-10", 5, "<RmtInf><Ustrd>x</Ustrd></RmtInf>"), entry("2025-03-11", -2)),
    ),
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


@pytest.mark.parametrize("sample", SAMPLES)
@settings(max_examples=40)
@given(st.lists(st.tuples(st.integers(0, 999), st.integers(0, 12), JUNK), min_size=1, max_size=3))
def test_a_damaged_file(db, sample, damages):
    kind, label, content = SAMPLES[sample]
    content = content or blank_workbook(IMPORT_KINDS[kind])
    for thousandths, length, junk in damages:
        at = len(content) * thousandths // 1000
        content = content[:at] + junk + content[at + length :]
    with rolled_back():
        result = try_load(**{kind: content})
        if not result.ok:
            assert f"{kind}.csv" in result.err
            assert not apps.get_model(label).objects.exists()

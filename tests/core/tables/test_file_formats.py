"""Files as people save them."""

from datetime import date
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from quotepart.billing.models import Party
from quotepart.core.tables import limits
from quotepart.extensions.models import Extension
from tests.core.workbooks import archive, ods, xlsx
from tests.support import load, refusal, rolled_back, try_load

pytestmark = pytest.mark.django_db

HEADER = ["reference", "length_m", "cost", "currency", "completed_on"]
FRENCH = (
    "Extensions de l'année;;;;\r\n;;;;\r\n"
    "RÉFÉRENCE ; Longueur (m);coût;Devise;date d’achèvement\r\n;;;;\r\n"
    "Forêt;1 200,5;96 000,50 €;euro;31/01/2023\r\n"
)
PLAIN = ["Forêt", "1200.5", "96000.50", "EUR", "2023-01-31"]
TYPED = ["Forêt", 1200.5, 96000.5, "€", date(2023, 1, 31)]
STORED = ("Forêt", Decimal("1200.5"), Decimal("96000.5"), "EUR", date(2023, 1, 31))

FILES = {
    **{name: FRENCH.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "cp1252")},
    "mac": FRENCH.replace("\r\n", "\r").encode("mac_roman"),
    "dos": FRENCH.replace("€", "").replace("’", "'").encode("cp850"),
    "tabs": FRENCH.replace(";", "\t").encode(),
    "english": b'Reference,Length,Cost,Currency,Completed on\nFor\xc3\xaat,"1,200.5",96000.5,eur,20230131',  # noqa: E501
    "xlsx": xlsx([["Cover sheet"]], [["Title"], [], HEADER, [], TYPED]),
    "zip": archive({"export/x.csv": FRENCH, "__MACOSX/._x.csv": "?"}),
    "ods": ods([HEADER, PLAIN]),
}


@pytest.mark.parametrize("form", FILES)
def test_every_form_gives_the_same_row(form):
    load(extensions=FILES[form])
    assert list(Extension.objects.values_list(*HEADER)) == [STORED]


def test_a_spreadsheet_number_in_a_text_column_stays_whole():
    load(parties=xlsx([["reference", "name", "postcode", "siren"], [7, "N", 79000, 200000008]]))
    assert Party.objects.values_list("reference", "postcode", "siren").get() == (
        "7",
        "79000",
        "200000008",
    )


@pytest.mark.parametrize(("length", "cost"), [("10,5", 250_000), ("10.5", 250)])
def test_other_numbers_of_the_file_settle_an_ambiguous_one(length, cost):
    load(extensions=f"{';'.join(HEADER)}\nX;{length};250.000;XOF;2023-01-31")
    assert Extension.objects.get().cost.amount == cost


BAD_FILES = {
    "sign is not that of XOF": f"{';'.join(HEADER)}\nX;10 m;12 500 €;XOF;2023-01-31".encode(),
    "is a sum of money": f"{';'.join(HEADER)}\nX;10 €;5;EUR;2023-01-31".encode(),
    "not one of: XOF, XAF": f"{';'.join(HEADER)}\nX;10;5;F CFA;2023-01-31".encode(),
    "should hold one CSV": archive({"a.csv": FRENCH, "b.csv": FRENCH}),
    "is ambiguous": f"{','.join(HEADER)}\nX,10,250.000,XOF,2023-01-31".encode(),
    "more cells than the header": f"{','.join(HEADER)}\nX,10,5,1,EUR,2023-01-31".encode(),
    "Row 2 has a quotation mark": b'reference,cost\n"X,1\nY,2',
    "is there twice": "reference,cost,coût\nX,1,2".encode(),
    "“reference” is missing": b"cost\n1",
    "No header was found": b"a,b\n1,2",
    "file is empty": b"",
    "not a CSV": b"%PDF-1.7 ...",
    "mixes UTF-8": "reference\né".encode() + "\né".encode("cp1252"),
    "encoding cannot be told": "reference\nЖЩЮЯ ЖЩЮЯ".encode("cp1251"),
    "control character": b"reference\nX\x07Y",
    "damaged": xlsx([HEADER, TYPED])[:900],
    "Several sheets": xlsx([HEADER, TYPED], [HEADER, TYPED]),
    "Cell C2 holds an error": xlsx(
        [HEADER], edit=lambda s: s.write_formula("C2", "=1/0", None, "#DIV/0!")
    ),
    "into a date": xlsx([HEADER, [date(2023, 1, 2), *TYPED[1:]]]),
    "spans more than the limit": xlsx([HEADER], edit=lambda sheet: sheet.write("XFD1048576", "x")),
    "5,000,000 cells": ods([HEADER], 'table:number-rows-repeated="999999999"'),
    "longer than the limit": b"reference," + b"x" * 200_000,
}


@pytest.mark.parametrize("cause", BAD_FILES)
def test_a_bad_file_is_refused_with_its_cause(cause):
    assert cause in refusal(extensions=BAD_FILES[cause])
    assert not Extension.objects.exists()


def test_a_percentage_cell_is_never_taken_for_a_hundredth_of_itself():
    rows = [["kind", "currency", "valid_from", "vat_percent"]]
    rows.append(["extension.contribution", "EUR", "2020-01-01", 0.2])
    assert "shown as a percentage" in refusal(tax_settings=xlsx(rows))


def test_a_file_that_unpacks_past_the_limit_is_refused():
    bomb = archive({"xl/sharedStrings.xml": b" " * (limits.MAX_WORKBOOK_BYTES + 1)})
    assert "unpacks to more than the limit of 100 MB" in refusal(extensions=bomb)


def test_a_file_with_too_many_rows_is_refused():
    assert "2,000,000 rows" in refusal(extensions=b"reference\n" + b"x\n" * limits.MAX_ROWS)


@settings(max_examples=150)
@given(st.sampled_from(sorted(FILES)), st.integers(0, 6000), st.binary(max_size=6))
def test_a_damaged_file_is_read_whole_or_refused(form, position, noise):
    content = FILES[form]
    at = position % len(content)
    with rolled_back():
        result = try_load(extensions=content[:at] + noise + content[at + 3 :])
        rows = list(Extension.objects.values_list(*HEADER))
    if result.ok:
        (row,) = rows
        # In plain text, damage can turn a value into another valid one. An archive has checksums.
        changed = [value for value, intact in zip(row, STORED, strict=True) if value != intact]
        assert len(changed) <= (0 if content.startswith(b"PK") else 1), changed
    else:
        assert ("extensions.csv" in result.err, rows) == (True, [])

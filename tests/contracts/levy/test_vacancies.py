from decimal import Decimal as D  # noqa: N817

import pytest

from quotepart.billing.models import Document
from quotepart.contracts.levy.models import Point
from tests.support import annex_rows, bill, load, page_text, pending, refusal, run

SUPPLIERS = "point,party,starts_on,ends_on\n"
MAY = ("--until", "2024-05-01")


@pytest.mark.parametrize(("voltage", "price"), [("low", D("1.59")), ("high", D("9.99"))])
@pytest.mark.parametrize(
    ("rows", "owed"),
    [
        pytest.param("A,2024-01-01,2024-02-01", ["A 02"], id="gone on the 1st"),
        pytest.param("A,2024-01-01,2024-02-02", ["A 02", "A 03"], id="gone on the 2nd"),
        pytest.param("A,2024-01-01,2024-01-20 B,2024-03-10,", ["A 02", "B 05"], id="let again"),
        pytest.param(
            "A,2024-01-01,2024-04-01 B,2024-01-10,2024-03-01",
            ["A 02", "B 03"],
            id="a switch comes first",
        ),
    ],
)
def test_a_vacant_point_owes_nothing(office, voltage, price, rows, owed):
    load(
        levy_points=f"reference,voltage,starts_on,power_kva\nP,{voltage},2024-01-01,9",
        levy_suppliers=SUPPLIERS + "\n".join(f"P,{row}" for row in rows.split()),
    )
    assert run("recompute", *MAY).err == ""
    assert pending() == [(each[0], f"2024-{each[2:]}-01", price) for each in owed]


def test_a_late_departure_credits_only_the_vacant_months(brussels, viewer):
    bill(*MAY)
    load(
        levy_suppliers="point,starts_on,ends_on\nL1,2024-01-01,2024-03-15\nH1,2024-01-01,2024-04-01"
    )
    bill(*MAY)
    credit = Document.objects.get(type="credit_note")
    assert credit.total.amount == D("-445.59")
    assert sorted(row["item"] or row["subject"] for row in annex_rows(credit)) == ["H1", "L1"]
    page = page_text(viewer.get(Point.objects.get(reference="L1").get_absolute_url()))
    assert "became vacant on 15/03/2024" in page
    run("audit")


def test_a_supplier_cannot_leave_before_it_arrives(brussels):
    assert "must be after" in refusal(levy_suppliers=f"{SUPPLIERS}L1,B,2024-03-01,2024-03-01")

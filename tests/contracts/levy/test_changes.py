from decimal import Decimal as D  # noqa: N817

import pytest

from quotepart.billing.models import Charge, Party, Scope
from quotepart.contracts.levy.models import Point, PointChange
from tests.payments.support import on
from tests.support import attempt, bill, load, page_text, pdf_text, pending, refusal, run

MAY = ("--until", "2024-05-01")
TRACTION = "reference,changed_on,traction\n"


@pytest.mark.parametrize(
    ("day", "credited"), [("2024-03-01", ["04", "05"]), ("2024-03-02", ["05"])]
)
def test_traction_exempts_from_the_next_1st(brussels, day, credited):
    bill(*MAY)
    load(levy_points=f"{TRACTION}H1,{day},yes")
    run("recompute", *MAY)
    assert pending() == [("A", f"2024-{month}-01", -444) for month in credited]
    assert all(f"H1, {day[-2:]}/03/2024" in each.cause for each in Charge.objects.pending())
    PointChange.objects.get().delete()
    run("recompute", *MAY)
    assert pending() == []


def test_a_point_that_stops_serving_traction_owes_from_the_next_1st(brussels, viewer):
    load(levy_points=f"{TRACTION}H1,,yes\nH1,2024-03-10,no")
    run("recompute", *MAY)
    charge = Charge.objects.get(kind="levy.high_voltage")
    assert (str(charge.due_on), charge.amount) == ("2024-05-01", D(444))
    assert "H1, 10/03/2024" in page_text(viewer.get(charge.get_absolute_url()))


def test_traction_is_refused_at_low_voltage(brussels):
    assert "high voltage only" in refusal(levy_points=f"{TRACTION}L1,2024-03-10,yes")


@pytest.mark.parametrize(
    ("rows", "is_problem"),
    [
        ("P,,yes", False),
        ("P,,yes\nP,2024-04-01,no", True),
        ("P,,yes\nP,2024-04-02,no", False),
        ("P,,yes\nP,2024-02-05,no\nP,2024-03-01,yes", False),
        ("P,2024-01-01,yes", False),
        ("P,2024-01-02,yes", True),
    ],
)
def test_only_a_point_that_owes_a_month_needs_a_supplier(office, rows, is_problem):
    load(levy_points="reference,voltage,starts_on,power_kva\nP,high,2024-01-01,400")
    attempt("recompute", *MAY)
    load(levy_points=TRACTION + rows)
    assert ("no supplier to bill" in attempt("recompute", *MAY).err) == is_problem


def test_a_new_customer_recomputes_nothing(brussels):
    bill(*MAY)
    load(levy_points="reference,changed_on,customer\nL1,2024-02-10,D\nH1,2024-02-10,D")
    assert not Scope.objects.stale().exists()


@pytest.mark.parametrize(
    ("today", "addressee", "is_passed_on"),
    [("2024-03-20", "Société A", True), ("2024-04-01", "Société D", False)],
)
def test_the_letter_goes_to_a_new_customer_from_the_next_1st(
    brussels, sign_in, today, addressee, is_passed_on
):
    load(levy_points="reference,changed_on,customer\nH1,,\nH1,2024-03-10,D")
    with on(today):
        viewer, point = sign_in("viewer"), Point.objects.get(reference="H1")
        text = pdf_text(viewer.get(f"{point.get_absolute_url()}letter/").content)
        assert addressee in text
        assert ("transmettre ce courrier" in text) == is_passed_on
        assert viewer.get("/levy/point/letters/").context["without_customer"] == is_passed_on
        customer = Party.objects.get(reference="D")
        assert "H1, 10/03/2024" in page_text(viewer.get(customer.get_absolute_url()))


@pytest.mark.parametrize(("first", "later"), [(True, False), (False, True)])
def test_advice_and_letters_go_by_the_year_to_announce(brussels, sign_in, first, later):
    load(
        levy_points=f"{TRACTION}H1,,{first}\nH1,2024-10-10,{later}",
        levy_peaks="point,month,peak_kva\nH1,2024-01,300",
    )
    with on("2024-03-20"):
        viewer = sign_in("viewer")
        page = viewer.get(Point.objects.get(reference="H1").get_absolute_url())
        assert ("traction is exempt" in page_text(page)) == first
        assert ("What to announce" in page_text(page)) != later
        assert viewer.get("/levy/point/letters/").context["count"] == (0 if later else 1)

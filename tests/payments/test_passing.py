from decimal import Decimal as D  # noqa: N817

from hypothesis import given, settings
from hypothesis import strategies as st

from quotepart.billing.documents.drafts import draft_keys
from quotepart.billing.documents.issuing import issue_draft
from quotepart.billing.models import Charge, Document
from quotepart.payments.models import Balance, Payment
from quotepart.payments.passing import payable
from tests.payments.support import on, statement
from tests.support import CASES, bill, load, rolled_back, run


def to_pay_out(**which):
    return sum(map(payable, Balance.objects.filter(outstanding__lt=0, **which)))


def test_corrections_and_reversals_move_what_may_be_paid_out(street, clerk):
    with on("2025-03-03"):
        bill()
    debt = Document.objects.get(total=4000)
    statement(f"2025-03-10,2000,{debt}")
    load(extensions="reference,cost\nX,8000")
    run("recompute")
    assert to_pay_out() == 1600, "half of the corrected right, until the correction is issued"
    run("issue")
    assert to_pay_out() == 2000
    statement(f"2025-03-11,1200,{debt}")
    assert to_pay_out() == 3200
    clerk.post(f"{Payment.objects.earliest('pk').get_absolute_url()}reverse/", {"reason": "Rejet"})
    assert to_pay_out() == 1200
    run("audit")


def test_ftth_droits_de_suite_follow_their_contributions(db):
    run("import_files", CASES / "ftth-cofinancing" / "input")
    with on("2025-03-03"):
        bill()
    credits = Document.objects.filter(layout="ftth.droit_de_suite")
    whole, passing = -sum(each.total for each in credits), {"document__in": credits}
    assert (whole > 0, to_pay_out(**passing)) == (True, 0)
    invoices = Document.objects.filter(type="invoice")
    statement(*(f"2025-03-10,{each.total / 4:.2f},{each}" for each in invoices))
    assert whole / 4 - D("0.05") < to_pay_out(**passing) < whole / 4 + D("0.01")
    statement(
        *(
            f"2025-03-11,{each.outstanding},{each}"
            for each in Balance.objects.filter(document__in=invoices)
        )
    )
    assert to_pay_out(**passing) == whole


def test_a_takeovers_payment_releases_its_restitution(office):
    load(
        ftth_zones="reference,name\nZ,Zone",
        ftth_pms="reference,zone,installed_on,covered_dwellings\nP,Z,2024-01-01,10",
        ftth_sites="reference,pm,installed_on,dwellings\nS,P,2024-01-01,1",
        ftth_lines="reference,party,site,outlet,offer,starts_on,ends_on,built_by\n"
        "L1,A,S,O,rented,2024-07-01,2024-09-01,network\nL2,B,S,O,rented,2024-09-01,2024-10-01,",
    )
    with on("2024-10-01"):
        bill()
    assert Charge.objects.pending().get().is_waiting
    takeover = Document.objects.get(party__reference="B")
    statement(f"2024-10-05,100,{takeover}")
    run("issue")
    credit = Document.objects.get(layout="ftth.restitution")
    assert abs(to_pay_out() - 100 * -credit.total / takeover.total) < D("0.01")


@settings(max_examples=6)
@given(st.lists(st.sampled_from([8000, 11000, 12000, 14000]), min_size=2, max_size=3))
def test_however_it_is_corrected_nothing_is_paid_out_before_it_is_collected(street, costs):
    with rolled_back(), on("2025-03-03"):
        for cost in (10000, *costs):
            load(extensions=f"reference,cost\nX,{cost}")
            run("recompute")
            for key in draft_keys():
                issue_draft(key, None, None)
            assert to_pay_out() == 0
        statement(
            *(
                f"2025-03-10,{it.outstanding},{it}"
                for it in Balance.objects.filter(outstanding__gt=0)
            )
        )
        assert to_pay_out() == D("0.4") * costs[-1]

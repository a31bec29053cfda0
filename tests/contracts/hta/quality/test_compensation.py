"""These tests follow a compensation from the damage agreed to its payment."""

from datetime import date

import pytest

from quotepart.billing.models import Charge, Document, Notice
from quotepart.contracts.hta.models import Claim, Compensation, Contract
from quotepart.contracts.hta.quality.continuity import Continuity
from quotepart.core.models import EditRequest
from quotepart.payments.models import Balance
from quotepart.payments.sepa.proposals import propose_orders
from tests.contracts.hta.lifecycle.test_life import OUTAGES, dues
from tests.forms import submit
from tests.payments.support import IBAN_A, on
from tests.support import attempt, bill, form_errors, load, page_text, pdf_text, press, run

TODAY = "2025-03-20"


@pytest.fixture(autouse=True)
def _in_march(site, clerk, manager):
    """The outage LONG earns a rebate of 96 €, which is not due until 1 April."""
    load(
        hta_outages=OUTAGES,
        hta_commitments="reference,contract,starts_on,zone,max_dips\nK,C,2025-01-01,4,5",
        parties=f"reference,iban\nA,{IBAN_A}",
    )
    with on(TODAY):
        yield


@pytest.fixture
def enter(site, clerk):
    """Add a claim, or edit the one of that reference. Return the response."""

    def enter_claim(reference="R", **values):
        claim = Claim.objects.filter(reference=reference).first()
        form = {
            "reference": reference,
            "contract": site.pk,
            "type": "damage",
            "subject": "Four arrêté",
            "outage": site.outages.get(reference="LONG").pk,
            "occurred_on": "03/03/2025",
            "amount_claimed": "2000",
            "amount_agreed": "1000",
            "answered_on": "15/03/2025",
        }
        url = f"{claim.get_absolute_url()}change/" if claim else "/hta/claim/add/"
        return clerk.post(url, form | values)

    return enter_claim


def propose(client, reference="R"):
    page = client.get(Claim.objects.get(reference=reference).get_absolute_url())
    return submit(client, page, "Propose the compensation")


@pytest.fixture
def approve(clerk, manager):
    def approve_claim(reference="R"):
        propose(clerk, reference)
        press(manager, Compensation.objects.first(), "approve", _confirmed="1")

    return approve_claim


def compensations():
    run("recompute")
    charges = Charge.objects.filter(kind="hta.compensation").order_by("pk")
    return [(each.party.reference, each.amount) for each in charges]


def pay(amount, label=""):
    load(payments=f"paid_on,amount,party,label\n{TODAY},{amount},A,{label}")


def count_long_outages(site):
    tallies = Continuity(site).report(date(2025, 12, 31)).tallies
    return next(each.count for each in tallies if each.limit)


def test_a_compensation_is_approved_issued_and_settled_by_its_payout(site, enter, clerk, manager):
    enter()
    assert "Compensation: €904.00" in page_text(propose(clerk))
    assert compensations() == []
    press(manager, Compensation.objects.get(), "approve")
    assert dues(TODAY)["Issue the compensation, and pay it"] == "2025-04-14"
    bill()
    letter = Document.objects.get(layout="hta_compensation")
    assert (letter.total.amount, letter.tax.amount) == (-904, 0)
    assert "1 000,00 € de préjudice reconnu − 96,00 €" in pdf_text(letter.pdf.location.read_bytes())
    assert dues(TODAY)["Pay the compensation"] == "2025-04-14"
    assert count_long_outages(site) == 1

    pay(-904, letter.number)
    assert not Balance.objects.get(document=letter).outstanding
    assert not [what for what in dues(TODAY) if "compensation" in what]
    assert count_long_outages(site) == 0
    assert "is settled" in page_text(clerk.get(Claim.objects.get().get_absolute_url()))
    assert "paid_on" in form_errors(enter(paid_on="20/03/2025"))
    # The rebate falls due afterwards, and changes nothing.
    with on("2025-04-02"):
        assert compensations() == [("A", -904)]
        run("audit")


def test_whoever_proposes_cannot_approve_and_only_the_amount_proposed_counts(
    enter, manager, sign_in
):
    enter()
    propose(manager)
    request = Compensation.objects.get()
    assert "another manager" in page_text(press(manager, request, "approve"))
    again = manager.post(f"{request.claim.get_absolute_url()}compensate/", follow=True)
    assert "already awaits approval" in page_text(again)
    enter(amount_agreed="2000")
    other = sign_in("manager", username="other")
    assert "has changed since" in page_text(press(other, request, "approve"))
    assert compensations() == []


@pytest.mark.parametrize(("agreed", "correction"), [("1500", -500), ("0", 904)])
def test_another_amount_takes_another_approval_and_gives_a_correction(
    enter, approve, agreed, correction
):
    enter()
    approve()
    bill()
    enter(amount_agreed=agreed)
    assert compensations() == [("A", -904)]
    approve()
    assert compensations() == [("A", -904), ("A", correction)]
    run("issue")
    letters = Balance.objects.filter(document__layout="hta_compensation")
    assert sum(each.outstanding.amount for each in letters.open()) == correction - 904


def test_the_rebate_is_deducted_once_from_the_claims_of_one_outage(enter, approve):
    enter("SMALL", amount_agreed="60")
    approve("SMALL")
    enter()
    approve()
    assert compensations() == [("A", -(1000 - (96 - 60)))]


def test_it_goes_to_the_customer_who_suffered_the_damage(enter, approve):
    load(
        hta_amendments="reference,contract,type,effective_on,new_customer\nT,C,transfer,2025-03-01,B"
    )
    enter(outage="", occurred_on="27/02/2025")
    approve()
    assert compensations() == [("A", -1000)]


def test_it_waits_while_the_rebate_is_unknown(enter, approve):
    load(
        hta_contracts="reference,point\nC,NO-CURVE",
        hta_amendments="reference,contract,type,effective_on,months\nO,C,observation,2025-03-01,1",
    )
    enter()
    approve()
    attempt("recompute")
    assert not Charge.objects.filter(kind="hta.compensation").exists()
    assert "whole curve of 03/2025" in str(Notice.objects.get(level="problem", due_on=TODAY))


def test_a_claim_that_was_paid_some_other_way_is_never_paid_again(enter, clerk):
    enter(paid_on="18/03/2025")
    url = Claim.objects.get().get_absolute_url()
    assert "already paid" in page_text(clerk.post(f"{url}compensate/", follow=True))
    enter(paid_on="")
    assert Claim.objects.get().paid_on
    assert EditRequest.objects.get().new_values == {"paid_on": None}
    assert compensations() == []


def test_a_payout_made_before_the_document_is_shown_and_not_made_again(enter, approve, clerk):
    enter()
    pay(-904)
    page = page_text(clerk.get(Claim.objects.get().get_absolute_url()))
    assert "€904.00 went to Société A on 20/03/2025 and settles no document" in page
    approve()
    bill()
    (transfer,) = propose_orders("transfer", date(2025, 3, 20))
    assert "may have settled this already" in str(transfer.obstacle)


def test_a_compensated_dip_no_longer_counts(site, enter):
    load(
        hta_dips="reference,contract,occurred_at,depth_percent,duration_ms\n"
        "D,C,2025-03-03 07:00,40,700"
    )
    counts = []
    for paid_on in ("", "18/03/2025"):
        enter(outage="", dip=site.dips.get().pk, paid_on=paid_on)
        tallies = Continuity(site).report(date(2025, 12, 31)).tallies
        counts += [each.count for each in tallies if each.what == "Voltage dips"]
    assert counts == [1, 0]


@pytest.mark.parametrize("edit", [{"outage": ""}, {"occurred_on": "02/03/2025"}, {"contract": "D"}])
def test_what_an_approved_compensation_rests_on_takes_a_second_person(enter, approve, edit):
    load(hta_contracts="reference,party,point,starts_on,tariff,powers_kw\nD,B,Q,2025-03-01,flat,9")
    enter()
    approve()
    if "contract" in edit:
        edit = {"contract": Contract.objects.get(reference="D").pk, "outage": ""}
    enter(**edit)
    assert EditRequest.objects.get().new_values.keys() == edit.keys()
    assert compensations() == [("A", -904)]

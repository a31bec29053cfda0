"""These tests cover force majeure, and the final account of each customer."""

from datetime import date

from quotepart.billing.models import Party
from quotepart.contracts.hta.lifecycle.deadlines import list_contract_deadlines
from tests.support import bill, load, page_text, pdf_text, refusal

ENDING = "reference,contract,type,notified_on,event_began_on\nF,C,force_majeure,{},{}"
TRANSFERS = "reference,contract,type,effective_on,new_customer\nT,C,transfer,2025-03-01,B\n"


def read_account(client, site, party):
    query = {"customer": Party.objects.get(reference=party).pk}
    response = client.get(f"{site.get_absolute_url()}final-account/", query)
    return pdf_text(response.content) if response.status_code == 200 else None


def list_account_deadlines(today):
    return [
        (each.party.reference, str(each.day))
        for each in list_contract_deadlines(today)
        if "final account" in str(each.what)
    ]


def test_force_majeure_ends_the_contract_eight_days_after_the_letter_is_received(site):
    assert "value is required" in refusal(hta_endings=ENDING.format("2025-05-20", ""))
    assert "10/05/2025 at the earliest" in refusal(
        hta_endings=ENDING.format("2025-05-09", "2025-02-10")
    )
    load(hta_endings=ENDING.format("2025-05-20", "2025-02-10"))
    assert site.life().ends_on == date(2025, 5, 28)


def test_each_customer_gets_its_own_final_account(site, viewer):
    load(
        hta_amendments=TRANSFERS,
        hta_endings="reference,contract,type,notified_on\nF,C,termination,2025-05-10",
    )
    assert list_account_deadlines(date(2025, 3, 2)) == [("A", "2025-04-01"), ("B", "2025-06-25")]
    bill("--until", "2025-03-01")
    first = read_account(viewer, site, "A")
    assert "cédé à compter du 1er mars 2025" in first
    assert "Total 800,00 €" in first
    assert "il vous reste à régler 960,00 €" in first
    assert "provisoire" not in first
    assert "provisoire" in read_account(viewer, site, "B")
    assert list_account_deadlines(date(2025, 3, 2)) == [("B", "2025-06-25")]
    bill()
    assert "Total 1 200,00 €" in read_account(viewer, site, "B")
    assert read_account(viewer, site, "D") is None
    page = page_text(viewer.get(site.get_absolute_url()))
    assert "Final account · Société A Final account · Société B" in page


def test_a_customer_who_takes_the_contract_back_has_no_final_account(site, viewer):
    load(hta_amendments=f"{TRANSFERS}U,C,transfer,2025-05-01,A")
    assert list_account_deadlines(date(2025, 3, 2)) == [("B", "2025-06-01")]

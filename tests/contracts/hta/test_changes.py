"""These tests cover the particulars of a contract that change from a 1st, with no amendment."""

from datetime import date
from decimal import Decimal

import pytest
from django.forms import model_to_dict

from quotepart.billing.models import Charge, Document
from quotepart.contracts.hta.advice import advise
from quotepart.contracts.hta.models import ContractChange
from quotepart.core.models import EditRequest
from tests.contracts.hta.test_site import mail_curves, read_pdf
from tests.support import bill, load, page_text, pdf_text, pending, refusal, run


@pytest.fixture
def priced(site):
    """A meter costs 10 € a month, and a kWh costs 1 cent at peak and nothing otherwise."""
    load(hta_tariffs="code,valid_from,metering,energy_cents\nfive,2020-01-01,120,1/0/0/0/0")
    return site


def change(day, **values):
    load(
        hta_contracts=f"reference,changed_on,{','.join(values)}\nC,{day},{','.join(values.values())}"
    )


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ({"meters": "2"}, [("2025-02-01", 10), ("2025-03-01", 10)]),
        # February has 24 days with 4 hours of peak at 100 kW, which cost 96 €.
        ({"loss_factor": "1.05"}, [("2025-03-01", Decimal("4.80"))]),
        ({"peak_hours": "09:00-11:00"}, [("2025-03-01", -48)]),
        ({"offpeak_hours": "19:00-06:00"}, [("2025-03-01", -24)]),
        ({"order_number": "BC-2", "curve_email": "site@example.org"}, []),
    ],
)
def test_a_change_moves_its_months_and_no_earlier_one(priced, values, expected):
    bill("--until", "2025-03-01")
    change("2025-02-01", **values)
    run("recompute", "--until", "2025-03-01")
    assert [(day, amount) for _party, day, amount in pending()] == expected
    assert all("01/02/2025" in each.cause for each in Charge.objects.pending())


def test_only_a_first_is_accepted_and_powers_still_take_an_amendment(site):
    assert "only on the 1st" in refusal(hta_contracts="reference,changed_on,meters\nC,2025-02-15,2")
    assert "cannot change" in refusal(
        hta_contracts="reference,changed_on,powers_kw\nC,2025-02-01,500/500/500/500/500"
    )


def test_on_the_flat_tariff_a_loss_factor_never_reprices_earlier_months(site):
    load(hta_contracts="reference,tariff,powers_kw\nC,flat,400")
    bill("--until", "2025-04-01")
    change("2025-03-01", loss_factor="1.1")
    run("recompute", "--full", "--until", "2025-04-01")
    ((_party, day, amount),) = pending()
    # The quarter has 2,159 hours at 100 kW, and the 743 hours of March gain 10 kW.
    hours = Decimal(2159)
    before, after = (
        Decimal("86.40") * hours / 8760 * (kwh / (hours * 400)) ** Decimal("0.69") * 400
        for kwh in (100 * hours, 100 * hours + 10 * 743)
    )
    assert (day, amount) == ("2025-04-01", round(after, 2) - round(before, 2))


def test_an_invoice_bears_the_order_number_of_its_month_and_of_its_customer(priced):
    load(
        hta_contracts="reference,order_number\nC,BC-1",
        hta_amendments="reference,contract,type,effective_on,new_customer\n"
        "T,C,transfer,2025-03-01,B",
    )
    change("2025-02-01", order_number="BC-2")
    change("2025-04-01", order_number="BC-3")
    for month in "1234":
        bill("--until", f"2025-0{month}-01")
    documents = Document.objects.order_by("party__reference", "pk")
    assert [(it.party.reference, it.details["order_number"]) for it in documents] == [
        *(("A", "BC-1"), ("A", "BC-2"), ("A", "BC-2")),
        *(("B", ""), ("B", "BC-3")),
    ]
    assert "Votre commande : BC-1" in read_pdf(documents[0])


def test_each_curve_goes_to_the_address_and_with_the_factor_of_its_month(site, mailoutbox):
    load(
        hta_amendments="reference,contract,type,effective_on,new_customer\nT,C,transfer,2025-04-01,B"
    )
    change("2025-02-01", curve_email="site@example.org")
    change("2025-03-01", loss_factor="1.02")
    change("2025-05-01", curve_email="agent@example.org")
    mail_curves(*(f"2025-0{month}-01" for month in "23456"))
    assert [(*it.to, it.attachments[0].content.split(";")[-1].strip()) for it in mailoutbox] == [
        ("site@example.org", "100000"),
        ("site@example.org", "102000"),
        ("b@example.org", "102000"),
        ("agent@example.org", "102000"),
    ]
    assert ["1,02" in it.body for it in mailoutbox] == [False, True, True, True]


def test_the_advice_takes_the_curve_as_it_was_drawn_and_todays_meters_and_hours(priced):
    change("2025-12-01", loss_factor="1.1")
    change("2026-01-01", meters="3", peak_hours="09:00-10:00")
    cost = advise(priced, date(2026, 1, 15)).current.cost
    # An hour of peak on 27 days in January, 24 in February, and 27 in December at 110 kW.
    assert (cost.fixed, cost.energy) == (360, 27 + 24 + Decimal("29.70"))


def test_the_page_the_chart_and_the_conditions_are_those_of_the_day_shown(site, viewer):
    change("2025-02-01", meters="2", loss_factor="1.02")
    url = site.get_absolute_url()
    before, after = (
        page_text(viewer.get(url, {"on": day, "span": "month", "at": day}))
        for day in ("2025-01-01", "2025-02-01")
    )
    assert "Meters 1 Peak hours" in before
    assert "74,400 kWh" in before
    assert "Meters 2 Loss factor 1.02" in after
    assert "68,544 kWh, with the loss factor" in after
    assert "1 Heures de pointe" in pdf_text(viewer.get(f"{url}conditions/?on=2025-01-31").content)


def test_a_clerk_changes_the_meters_alone_but_not_the_loss_factor(site, clerk):
    bill("--until", "2025-01-01")
    for day, values in (("01/02/2025", {"meters": "2"}), ("01/03/2025", {"loss_factor": "1,02"})):
        clerk.post("/hta/contractchange/add/", {"subject": site.pk, "changed_on": day, **values})
    stored = ContractChange.objects.get()
    assert stored.new_attributes == {"meters": 2}
    assert EditRequest.objects.get().new_values["loss_factor"] == "1.02"


def test_an_impossible_loss_factor_is_refused_before_the_form_asks_what_it_means(site, clerk):
    bill("--until", "2025-01-01")
    form = {name: value for name, value in model_to_dict(site).items() if value}
    form |= {"loss_factor": "2", "_version": site.stored_version()}
    page = page_text(clerk.post(f"{site.get_absolute_url()}change/", form))
    assert "such as 1.02" in page
    assert "a change or a correction" not in page

"""These tests cover the loss factor, what invoices say of a site, and the curves sent by e-mail."""

from datetime import date
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

from quotepart.billing.models import Charge, Document
from quotepart.contracts.hta.correspondence import curve_mails
from quotepart.contracts.metering.rules.curve import GAP, Curve
from tests.contracts.hta.lifecycle.test_life import dues
from tests.support import bill, by_kind, load, page_text, pdf_text, refusal, run, work


def read_pdf(document):
    return pdf_text(document.pdf.location.read_bytes())


def mail_curves(*days):
    for day in days:
        curve_mails.mail_curves(date.fromisoformat(day))
        work()


def test_each_point_is_rounded_to_a_whole_watt_and_a_gap_stays_one():
    curve = Curve.measured(0, np.array([0, 24, 25, 75, GAP, 500_000_000]))
    assert curve.scaled(Fraction("1.02")).watts.tolist() == [0, 24, 26, 77, GAP, 510_000_000]


@pytest.mark.parametrize("factor", ["2", "0", "102"])
def test_a_percentage_is_not_taken_for_a_loss_factor(site, factor):
    assert "such as 1.02" in refusal(hta_contracts=f"reference,loss_factor\nC,{factor}")


def test_the_loss_factor_applies_to_the_bill_and_not_to_the_stored_curve(site, viewer):
    load(
        hta_contracts="reference,loss_factor,order_number,site_address\n"
        "C,1.02,BC-77,3 rue de la Forge à Niort",
        **{"curve-P": "timestamp,kw,minutes\n2025-01-06 12:00,400,10"},
    )
    bill("--until", "2025-02-01")
    # The meter's 400 kW are 408 kW at the delivery point, and each kW above 400 costs 1 €.
    assert by_kind()["overrun"] == 8
    text = read_pdf(Document.objects.get())
    assert "coefficient de pertes de 1,02" in text
    assert "Site : 3 rue de la Forge à Niort" in text
    assert "Votre commande : BC-77" in text
    assert text.count("Votre commande") == 1
    exported = run("export", "curve", "--point", "P").out.splitlines()
    assert max(Decimal(row.split(",")[1]) for row in exported[1:]) == 400
    page = page_text(viewer.get(site.get_absolute_url(), {"span": "month", "at": "2025-02-01"}))
    assert "68,544 kWh, with the loss factor" in page

    load(hta_contracts="reference,loss_factor\nC,1.01")
    run("recompute", "--until", "2025-02-01")
    correction = Charge.objects.pending().get()
    assert correction.amount == -4
    assert "1,01 au lieu de 1,02" in correction.cause


def test_an_observation_deems_the_power_with_its_losses(site):
    load(
        hta_contracts="reference,loss_factor\nC,1.1",
        hta_amendments="reference,contract,type,effective_on,months\nO,C,observation,2025-02-01,1",
        **{"curve-P": "timestamp,kw,minutes\n2025-02-03 12:00,400,30"},
    )
    run("recompute", "--until", "2025-03-01")
    assert Charge.objects.get(key="2025-02-01/power").amount == 440


def test_a_week_goes_once_from_saturday_to_friday(site, mailoutbox):
    load(hta_contracts="reference,curve_email,curve_frequency\nC,site@example.org,weekly")
    what = "Import by noon the curve of 05/04 to 11/04/2025, which the customer gets by e-mail"
    assert dues("2025-04-12")[what] == "2025-04-16"
    mail_curves("2025-04-12", "2025-04-18")
    (sent,) = mailoutbox
    rows = sent.attachments[0].content.splitlines()
    assert (rows[1][:16], rows[-1][:16]) == ("2025-04-05T00:00", "2025-04-11T23:50")
    assert "du 5 avril 2025 au 11 avril 2025" in sent.subject
    assert what not in dues("2025-04-14")


def test_a_week_is_split_between_two_customers(site, mailoutbox):
    load(
        hta_contracts="reference,curve_email,curve_frequency\nC,site@example.org,both",
        hta_amendments="reference,contract,type,effective_on,new_customer\n"
        "T,C,transfer,2025-04-01,B",
    )
    mail_curves("2025-04-05")
    assert [(it.to, it.attachments[0].content.count(";100000")) for it in mailoutbox] == [
        (["site@example.org"], 31 * 144 - 6),
        (["site@example.org"], 3 * 144 - 6),
        (["b@example.org"], 4 * 144),
    ]

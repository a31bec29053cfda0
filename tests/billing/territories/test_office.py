"""Forms, menus, defaults and the clock follow the issuer's territory."""

from datetime import UTC, datetime
from unittest.mock import patch

import pytest
from django.utils import timezone

from quotepart.billing.models import Document, Issuer, Party
from quotepart.core.models import Preferences
from quotepart.extensions.models import Extension
from quotepart.payments.models import Payment
from tests.billing.territories.support import issue as issue_invoice
from tests.billing.territories.support import open_office, printed
from tests.payments.support import on
from tests.support import load, page_text, refusal, run

pytestmark = pytest.mark.django_db


def form_of(client, url):
    return client.get(url).context["adminform"].form


def test_the_first_step_asks_for_the_territory(manager):
    text = page_text(manager.get("/billing/issuer/add/"))
    assert "Québec CAD · TPS 5 % + TVQ 9.975 %" in text
    url = "/billing/issuer/add/?territory=CI"
    assert (
        not {"siren", "postcode", "creditor_id", "gst_number"} & form_of(manager, url).fields.keys()
    )
    typed = {"name": "Réseau", "address": "01 BP 1", "city": "Abidjan", "country": "CI"}
    page = manager.post(url, typed | {"payment_days": 15, "vat_number": "1234567A"}, follow=True)
    assert "certified by the tax office (FNE)" in page_text(page)
    assert "Taxpayer number (NCC) 1234567A" in page_text(page)


@pytest.mark.parametrize(
    ("code", "country", "mistyped", "right"),
    [("QC", "CA", "2HX 1Y4", "H2X 1Y4"), ("FR-COM", "FR", "89800", "98800")],
)
def test_a_mistyped_postcode_does_not_change_the_chosen_territory(
    manager, code, country, mistyped, right
):
    url = f"/billing/issuer/add/?territory={code}"
    typed = {"name": "Réseau", "address": "1 rue Haute", "city": "Ville", "payment_days": 15}
    typed["country"] = country
    page = manager.post(url, typed | {"postcode": mistyped})
    assert not Issuer.objects.exists()
    assert "not in the territory that you chose" in page_text(page)
    manager.post(url, typed | {"postcode": right})
    assert Issuer.objects.get().territory.code == code


def test_a_postcode_is_required_where_addresses_have_one():
    cause = refusal(issuer="name,address,city,country\nRégie,1 rue Haute,Niort,FR")
    assert "“postcode”: A value is required" in cause


@pytest.mark.parametrize(
    ("code", "shown"),
    [
        ("FR", {"siren", "siret", "vat_number", "iban", "postcode", "is_public"}),
        ("BE", {"registration_number", "vat_number", "iban", "postcode"}),
        ("QC", {"postcode"}),
        ("CI", {"registration_number", "vat_number", "iban"}),
    ],
)
def test_a_partys_form_and_the_menu_show_what_the_territory_uses(clerk, code, shown):
    open_office(code)
    varying = {
        "siren",
        "siret",
        "registration_number",
        "vat_number",
        "iban",
        "postcode",
        "is_public",
    }
    assert varying & form_of(clerk, "/billing/party/add/").fields.keys() == shown
    pages = " ".join(page_text(clerk.get(url)) for url in ("/", "/billing/party/"))
    assert ("SEPA" in pages, "SIREN" in pages) == (code in ("FR", "BE"), code == "FR")


def test_a_stored_value_is_never_hidden(clerk):
    open_office("CI")
    load(parties="reference,siren\nA,200000008")
    assert "siren" in form_of(clerk, f"{Party.objects.get().get_absolute_url()}change/").fields


def test_the_tax_page_lists_only_the_chosen_activities(manager):
    open_office("QC")
    Preferences.objects.create(activities=["gas"])
    text = page_text(manager.get("/billing/taxsetting/"))
    assert ("TPS 5 % + TVQ 9.975 %" in text, "FTTH" in text) == (True, False)
    groups = form_of(manager, "/billing/taxsetting/add/").fields["kind"].choices
    assert [str(label) for label, _kinds in groups[1:]] == [
        "Late payment",
        "Gas",
        "Manual charges",
        "Discounts and roundings",
    ]


def test_payments_and_statements_default_to_the_issuers_currency(clerk):
    open_office("CI")
    assert form_of(clerk, "/payments/payment/add/")["currency"].value() == "XOF"
    load(releve="Date;Libellé;Crédit\n2025-03-03;Dépôt;45888")
    load(releve="Date;Libellé;Montant (EUR)\n2025-03-04;Virement;70")
    assert list(Payment.objects.values_list("currency", flat=True)) == ["EUR", "XOF"]
    assert form_of(clerk, "/extensions/extension/add/")["currency"].value() == "XOF"
    load(extensions="reference,length_m,cost,completed_on\nX,100,900000,2024-01-01")
    assert Extension.objects.get().currency == "XOF"
    load(issuer="currency\nGHS")
    assert Payment().currency == "GHS"


@pytest.mark.parametrize(("is_set", "day"), [(False, "2025-02-03"), (True, "2025-02-04")])
def test_the_territory_decides_which_day_is_today_unless_a_variable_does(
    settings, clerk, is_set, day
):
    settings.IS_TIME_ZONE_SET = is_set
    open_office("QC")
    with patch.object(timezone, "now", lambda: datetime(2025, 2, 4, 2, tzinfo=UTC)):
        assert str(form_of(clerk, "/payments/payment/add/")["paid_on"].value()) == day
        timezone.deactivate()
        run("recompute")
        run("issue")
    assert str(Document.objects.get().issued_on) == day


def test_telephone_numbers_are_where_they_are_needed(clerk):
    with on("2025-02-03"):
        open_office("FR")
        load(issuer="phone\n05 49 00 00 01", parties="reference,phone\nA,05 49 00 00 02")
        assert "Tél. 05 49 00 00 01" in printed(issue_invoice())
    for url in (Party.objects.get().get_absolute_url(), "/payments/reminder/overdue/"):
        assert "05 49 00 00 02" in page_text(clerk.get(url))


@pytest.mark.parametrize(
    ("code", "cells", "cause"),
    [
        ("FR", "siret\n20000000800009", "belongs to another SIREN"),
        ("FR", "siret\n10000000900001", "A SIRET has 14 digits"),
        ("BE", "registration_number\n0400.000.186", "check digits are wrong"),
        ("QC", "gst_number\n123456789", "then RT and 4 digits"),
    ],
)
def test_a_wrong_identifier_is_refused(code, cells, cause):
    open_office(code)
    before = Issuer.objects.get().snapshot()
    assert cause in refusal(issuer=cells)
    assert Issuer.objects.get().snapshot() == before


@pytest.mark.parametrize(("code", "is_offered"), [("BE", True), ("CI", False)])
def test_reverse_charge_is_offered_only_where_it_exists(manager, code, is_offered):
    open_office(code)
    assert ("Reverse charge" in manager.get("/billing/foreigntreatment/add/").text) == is_offered

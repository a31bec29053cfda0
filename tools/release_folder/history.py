"""Three months of a small office's work, played on a release by `make.py`.

Each party's reference says what happens to it. Some stories end in wrong money, as release f184d73
allowed: later versions must open such data too. `tests/upgrade/conftest.py` lists the outcomes.
"""

from io import BytesIO

from django.core.files.base import ContentFile
from office import Staff, bill, find, import_files, list_documents, pay_document, run, set_day
from PIL import Image

FIRST_IBAN, SECOND_IBAN = "FR1420041010050500013M02606", "DE89370400440532013000"
PARTIES_WITH_IBAN = (
    *("FUNDER", "OVER-REFUNDED", "REOPENED", "REOPENED-REFUNDED", "WRONG-FUNDER", "RIGHT-FUNDER"),
    *("IBAN-CHANGE-WAITS", "IBAN-CHANGE-REFUSED"),
)
OTHER_PARTIES = (
    *("NEWCOMER", "OPERATOR", "FACTORY", "SUPPLIER", "GAS-USER", "BOUNCED", "RIGHT-CUSTOMER"),
    *("DEBITED-TWICE", "PAID-ONCE", "PENALTY-KEPT", "TAXED-FUNDER", "UNTAXED-PAYER", "CENT-LEFT"),
    *("ENGAGEMENT-REFUSED", "EDIT-WAITS", "FIRST-IBAN-WAITS"),
)


def main() -> None:
    clerk, manager = Staff("clerk", "clerk"), Staff("manager", "manager")
    Staff("administrator", "administrator")
    with set_day("2025-01-06"):
        set_up_office()
        order_works("LATE", "PENALTY-KEPT", "1000")
        order_works("DEBIT-1", "DEBITED-TWICE", "1000")
        bill()
    with set_day("2025-01-07"):
        order_works("DEBIT-2", "DEBITED-TWICE", "500")
        bill()
    with set_day("2025-01-20"):
        debit_a_customer_who_paid(manager)
    with set_day("2025-02-06"):
        clerk.press(find("payments.SepaFile", type="debit"), "confirm")
        pay_document("PENALTY-KEPT")
    with set_day("2025-03-03"):
        enter_each_activity()
        enter_what_will_be_corrected()
        for amount in ("10.02", "20.04", "30.06"):
            order_works("CENT", "CENT-LEFT", amount)
            bill()
    with set_day("2025-03-10"):
        collect_payments(clerk)
        paid_out = manager.make_sepa_file("transfer", "FUNDER", "WRONG-FUNDER")
    with set_day("2025-03-12"):
        clerk.press(paid_out, "confirm")
        correct_facts(manager)
        bill()
    with set_day("2025-03-14"):
        transfer_too_much(clerk, manager)
    with set_day("2025-03-25"):
        remind(clerk)
        leave_decisions_open(clerk, manager)
        run("recompute")


def set_up_office() -> None:
    ibans = dict.fromkeys(PARTIES_WITH_IBAN, FIRST_IBAN) | dict.fromkeys(OTHER_PARTIES, "")
    # All but one are served by post, since each e-mail keeps a copy of its PDF.
    parties = "\n".join(
        f"{reference},{reference.title()},1 rue Basse,79000,Niort,FR,yes,{iban},"
        f"{reference.lower()}@example.org,{'no' if reference == 'BOUNCED' else 'yes'}"
        for reference, iban in ibans.items()
    )
    import_files(
        issuer="""
            name,address,postcode,city,country,siren,vat_number,email,iban,bic,creditor_id
            Régie,1 rue Haute,79000,Niort,FR,100000009,FR88100000009,r@example.org,FR7630006000011234567890189,AGRIFRPP,FR72ZZZ123456
        """,  # noqa: E501
        parties="reference,name,address,postcode,city,country,is_individual,iban,email,by_post\n"
        + parties,
        ftth_zones="reference,name\nZ,Bocage",
        mandates=f"reference,party,iban,signed_on\nRUM-1,DEBITED-TWICE,{SECOND_IBAN},2025-01-01",
        payment_terms="party,starts_on,method\nDEBITED-TWICE,2025-01-01,debit",
        late_terms="valid_from,legal_percent\n2025-01-01,4",
    )
    logo = BytesIO()
    Image.new("RGB", (60, 40), "#2879b0").save(logo, "PNG")
    find("billing.Issuer").logo.save("logo.png", ContentFile(logo.getvalue()))


def order_works(reference: str, party: str, amount: str) -> None:
    """Enter a one-off FTTH service, or correct the one that has this reference."""
    import_files(
        ftth_services=f"""
            reference,zone,item,starts_on,party,description,amount
            {reference},Z,quote,2025-01-01,{party},Travaux,{amount}
        """
    )


def debit_a_customer_who_paid(manager: Staff) -> None:
    """Leave one transfer for two invoices unmatched, then debit both invoices."""
    import_files(payments="paid_on,amount,label,party\n2025-01-20,1800,Virement,DEBITED-TWICE")
    manager.make_sepa_file("debit", "DEBITED-TWICE")


def enter_each_activity() -> None:
    import_files(
        extensions="""
            reference,length_m,cost,currency,completed_on
            STREET,100,10000,EUR,2020-01-01
        """,
        connections="""
            reference,party,extension,connected_on,category,funds_extension
            STREET-1,FUNDER,STREET,2020-01-01,domestic,yes
            STREET-2,NEWCOMER,STREET,2021-01-01,domestic,no
        """,
        ftth_pms="reference,zone,installed_on,covered_dwellings\nPM,Z,2024-03-10,100",
        ftth_sites="reference,pm,installed_on,dwellings\nSITE,PM,2024-05-04,10",
        ftth_engagements="""
            reference,party,zone,received_on,rate_percent
            APPROVED,OPERATOR,Z,2024-01-08,10
            EDIT-WAITS,EDIT-WAITS,Z,2024-01-08,5
        """,
        ftth_lines="""
            reference,party,site,outlet,offer,starts_on,built_by
            LINE,OPERATOR,SITE,OUTLET,rented,2025-02-01,network
        """,
        hta_contracts="""
            reference,party,point,starts_on,tariff,powers_kw
            HTA,FACTORY,P1,2025-02-01,turpe-lu,500/500/500/500/500
        """,
        curve_P1="timestamp,kw,minutes\n2025-02-01T00:00+01:00,420,40320",
        levy_years="year,coefficient\n2025,1",
        levy_points="reference,voltage,starts_on,power_kva\nLEVY,low,2025-01-01,27.7",
        levy_suppliers="point,party,starts_on\nLEVY,SUPPLIER,2025-01-01",
        gas_tariffs="""
            tariff,valid_from,currency,peak_cents,winter_cents,block_limits_m3,block_cents
            1,2020-01-01,CAD,182.0,711.5,10000/50000,12.5/8.25/4.1
        """,
        gas_contracts="reference,party,tariff,starts_on\nGAS,GAS-USER,1,2025-02-01",
        gas_readings="contract,month,volume_m3\nGAS,2025-02,55550\n"
        + "\n".join(f"GAS,2024-{month:02},40000" for month in range(1, 13))
        + "\nGAS,2025-01,62000",
    )


def enter_what_will_be_corrected() -> None:
    order_works("BOUNCED", "BOUNCED", "250")
    order_works("REFUND", "OVER-REFUNDED", "1000")
    order_works("MOVED-1", "REOPENED", "5000")
    order_works("MOVED-2", "REOPENED-REFUNDED", "10000")
    import_files(
        extensions="""
            reference,length_m,cost,currency,completed_on
            PAID-TWICE,100,10000,EUR,2020-01-01
            ONE-SIDED-VAT,200,1000000,XOF,2020-01-01
        """,
        connections="""
            reference,party,extension,connected_on,category,funds_extension
            PAID-TWICE-1,WRONG-FUNDER,PAID-TWICE,2020-01-01,domestic,yes
            PAID-TWICE-2,PAID-ONCE,PAID-TWICE,2021-01-01,domestic,no
            ONE-SIDED-VAT-1,TAXED-FUNDER,ONE-SIDED-VAT,2020-01-01,domestic,yes
            ONE-SIDED-VAT-2,UNTAXED-PAYER,ONE-SIDED-VAT,2021-01-01,domestic,no
        """,
        tax_settings="""
            kind,currency,valid_from,vat_percent
            extension.droit_de_suite,XOF,2020-01-01,18
        """,
    )


def collect_payments(clerk: Staff) -> None:
    for party in ("NEWCOMER", "OPERATOR", "FACTORY", "BOUNCED", "OVER-REFUNDED", "PAID-ONCE"):
        pay_document(party)
    pay_document("REOPENED", "1000")
    pay_document("REOPENED-REFUNDED", "6000")
    clerk.press(find("payments.Payment", party__reference="BOUNCED"), "reverse", reason="Impayé")


def correct_facts(manager: Staff) -> None:
    order_works("REFUND", "OVER-REFUNDED", "600")
    order_works("MOVED-1", "RIGHT-CUSTOMER", "5000")
    order_works("MOVED-2", "RIGHT-CUSTOMER", "10000")
    import_files(connections="reference,party\nPAID-TWICE-1,RIGHT-FUNDER")
    for reference in ("LATE", "CENT"):
        manager.press(find("ftth.Service", reference=reference), "delete", post="yes")


def transfer_too_much(clerk: Staff, manager: Staff) -> None:
    """Send the bank a file whose three transfers each exceed what their party is owed."""
    import_files(payments="paid_on,amount,label,party\n2025-03-14,-200,Acompte,OVER-REFUNDED")
    clerk.press(find("payments.Payment", party__reference="REOPENED"), "unmatch")
    misplaced = find("payments.Payment", party__reference="REOPENED-REFUNDED")
    clerk.press(misplaced, "unmatch")
    clerk.press(misplaced, "change", party=find("billing.Party", reference="RIGHT-CUSTOMER").pk)
    manager.make_sepa_file("transfer", "OVER-REFUNDED", "REOPENED-REFUNDED", "RIGHT-FUNDER")


def remind(clerk: Staff) -> None:
    invoice = find("billing.Document", number=list_documents("BOUNCED")[0]["number"])
    clerk.post("/payments/reminder/overdue/write/", reminder=invoice.pk)
    clerk.post(f"{find('payments.Reminder').get_absolute_url()}send/")
    run("send")


def leave_decisions_open(clerk: Staff, manager: Staff) -> None:
    def describe_engagement(reference: str, rate_percent: int) -> dict[str, object]:
        return {
            "reference": reference,
            "party": find("billing.Party", reference=reference).pk,
            "zone": find("ftth.Zone").pk,
            "received_on": "2024-01-08",
            "rate_percent": rate_percent,
        }

    clerk.post("/ftth/engagement/add/", **describe_engagement("ENGAGEMENT-REFUSED", 20))
    refused = find("ftth.Engagement", reference="ENGAGEMENT-REFUSED")
    manager.press(refused, "refuse", reason="Acte non signé")
    edited = find("ftth.Engagement", reference="EDIT-WAITS")
    clerk.press(edited, "change", **describe_engagement("EDIT-WAITS", 15))
    clerk.post(
        "/hta/amendment/add/",
        reference="DRAFT",
        contract=find("hta.Contract").pk,
        type="powers",
        requested_on="2025-03-25",
        powers_kw="600/600/600/600/600",
    )
    for party in ("IBAN-CHANGE-WAITS", "FIRST-IBAN-WAITS", "IBAN-CHANGE-REFUSED"):
        clerk.change_iban(party, SECOND_IBAN)
    change = find("payments.BankAccount", party__reference="IBAN-CHANGE-REFUSED", iban=SECOND_IBAN)
    manager.press(change, "refuse", reason="Demande non confirmée")


if __name__ == "__main__":
    main()

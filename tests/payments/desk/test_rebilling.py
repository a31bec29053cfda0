"""Cancel and rebill, through the command and through the pages."""

from decimal import Decimal

import pytest

from quotepart.billing.documents.mistaxed import find_mistaxed_documents
from quotepart.billing.documents.totals import read_subtotals
from quotepart.billing.models import Charge, Document, Party
from quotepart.core.models import Preferences
from quotepart.ftth.models import Service
from quotepart.payments.models import Balance, Payment, Rebilling
from tests.facturx_checks import failed_rules, values, xml_of
from tests.payments.support import (
    IBAN_A,
    IBAN_B,
    act,
    invoice,
    left,
    make_sepa_file,
    on,
    statement,
    to_pay_out,
)
from tests.support import (
    CASES,
    annex_rows,
    attempt,
    bill,
    export,
    load,
    page_text,
    pdf_text,
    pending,
    press,
    run,
    work,
)


def rebill(document, day="2025-04-01"):
    """Cancel a document, and return its mirror."""
    with on(day):
        run("rebill", document, "--reason", "Adresse erronée")
    return Document.objects.get(cancels=document)


def reissue(document, day="2025-04-02"):
    with on(day):
        bill()
        run("audit")
    return Document.objects.get(replaces=document)


def text_of(document):
    return pdf_text(document.pdf.location.read_bytes())


def states():
    return {row["number"]: row["state"] for row in export("documents")}


def test_a_part_paid_invoice_is_mirrored_and_billed_again_at_the_new_address(office):
    original = invoice("2025-03-03")
    statement(f"2025-03-10,500,{original}")
    load(parties="reference,address\nA,9 rue Neuve")

    mirror = rebill(original)
    assert (mirror.type, mirror.net, mirror.tax) == ("credit_note", -original.net, -original.tax)
    assert left(original, mirror) == [0, 0]
    assert pending() == [("A", "2024-01-01", 1000)]
    assert f"annule en totalité {original} du 3 mars 2025. Motif : Adresse erronée" in text_of(
        mirror
    )
    assert "9 rue Neuve" in text_of(mirror)
    run("audit")

    new = reissue(original)
    assert (new.total, left(new), new.recipient["address"]) == (original.total, 700, "9 rue Neuve")
    assert f"remplace {original} du 3 mars 2025, annulé par {mirror}" in text_of(new)
    assert f"moins ce qui a déjà été réglé sur {original}, à régler" in text_of(new)
    assert "sur le document annulé, soit 500,00 €, est reporté" in text_of(new)
    due = [values(xml_of(new), it) for it in ("TotalPrepaidAmount", "DuePayableAmount")]
    assert due == [["500.00"], ["700.00"]]
    assert "rectifie" not in text_of(new).lower()
    assert [(it["state"], it["cancels"], it["replaces"]) for it in export("documents")] == [
        ("cancelled", "", ""),
        ("paid", str(original), ""),
        ("overdue", "", str(original)),
    ]
    assert failed_rules(xml_of(mirror)) == failed_rules(xml_of(new)) == []

    # The customer quotes the old number, and a later correction names the new one.
    statement(f"2025-04-05,100,{original}")
    correction = invoice("2025-04-06", net=900, reference="S0")
    assert correction.lines.get().corrected_numbers == [str(new)]
    assert left(new, correction) == [480, 0]
    run("audit")


def test_the_command_refuses_with_the_cause_and_changes_nothing(office):
    original = invoice("2025-03-03")
    mirror = rebill(original)
    for number, reason, cause in (
        (original, "Encore", f"is cancelled already, by {mirror}"),
        (mirror, "Erreur", "cannot be cancelled in its turn"),
        ("FA-2025-000009", "Erreur", "No document has the number"),
        (reissue(original), " ", "Give the reason"),
    ):
        result = attempt("rebill", number, "--reason", reason)
        assert (result.ok, cause in result.err) == (False, True), result.err
    assert Document.objects.count() == 3


def test_a_replacement_can_be_rebilled_in_its_turn(office):
    original = invoice("2025-03-03")
    statement(f"2025-03-10,1200,{original}")
    rebill(original)
    rebill(second := reissue(original), "2025-04-03")
    third = reissue(second, "2025-04-04")
    assert (third.total, left(third), third.rank) == (original.total, 0, original.pk)


def test_a_corrected_invoice_is_rebilled_and_its_credit_note_follows(office, manager):
    load(parties=f"reference,iban\nA,{IBAN_A}")
    original = invoice("2025-03-03", reference="S")
    credit = invoice("2025-03-05", net=900, reference="S")
    rebill(original)
    # The credit note is open again for a moment, and must not be refunded meanwhile.
    assert left(credit) == -120
    with on("2025-04-01"):
        assert "waits for the document that replaces" in page_text(
            manager.get(f"/payments/balance/{credit.pk}/pay-out/")
        )

    new = reissue(original)
    assert (new.net.amount, left(new, credit)) == (1000, [1080, 0])
    assert "comprend -100,00 € de rectifications" in text_of(new).replace("−", "-")
    assert sum(Decimal(row["amount"]) for row in annex_rows(new)) == 1000

    with on("2025-04-03"):
        Service.objects.get().delete()
        bill()
        run("audit")
    assert not Balance.objects.open().exists()
    assert states()[str(new)] == "cancelled"


def test_a_corrected_line_is_rebilled_with_its_quantity_and_its_price(office):
    heading = "reference,party,label,due_on,quantity,amount\nM,A,Heures,2025-03-01"
    for day, figures in (("2025-03-03", "3,135"), ("2025-03-05", "2,90")):
        with on(day):
            load(manual_charges=f"{heading},{figures}")
            bill()
    rebill(original := Document.objects.earliest("pk"))
    line = reissue(original).lines.get()
    assert (line.quantity, line.unit_price, line.amount) == (3, 45, 135)


def test_a_credit_note_is_mirrored_by_an_invoice_and_corrects_the_same_invoice_again(office):
    original = invoice("2025-03-03", reference="S")
    credit = invoice("2025-03-05", net=900, reference="S")
    mirror = rebill(credit)
    assert (mirror.type, mirror.total.amount, left(original)) == ("invoice", 120, 1200)
    assert failed_rules(xml_of(mirror)) == []
    new = reissue(credit)
    line = new.lines.get()
    assert (line.corrected_numbers, line.cause) == ([str(original)], credit.lines.get().cause)
    assert left(original, new) == [1080, 0]


def test_a_refund_is_set_against_its_payment_when_both_documents_are_rebilled(office):
    original = invoice("2025-03-03", reference="S")
    statement(f"2025-03-04,1200,{original}")
    credit = invoice("2025-03-05", net=900, reference="S")
    statement(f"2025-03-06,-120,{credit}")
    rebill(credit), rebill(original)
    assert (reissue(original).total.amount, Balance.objects.open().count()) == (1080, 0)
    assert not Payment.objects.exclude(unmatched=0).exists()


def test_billed_penalties_are_credited_and_interest_stops(office):
    load(late_terms="valid_from,legal_percent\n2024-01-01,4")
    original = invoice("2025-01-06")
    with on("2025-03-03"):
        bill()
    penalties = Document.objects.get(layout="penalties")
    rebill(original, "2025-03-04")
    reissue(original, "2025-03-05")
    assert sum(it.total.amount for it in Document.objects.filter(layout="penalties")) == 0
    assert left(penalties) == 0


def test_a_document_is_not_cancelled_under_an_order_that_is_at_the_bank(bank, manager):
    load(
        mandates=f"reference,party,iban,signed_on\nRUM-1,A,{IBAN_A},2024-01-01",
        payment_terms="party,starts_on,method\nA,2024-01-01,debit",
    )
    original = invoice("2025-03-03")
    with on("2025-03-04"):
        file = make_sepa_file(manager, "debit")
        assert f"is in {file}" in attempt("rebill", original, "--reason", "Erreur").err
    with on("2025-04-03"):
        act(manager, file, "confirm")
    rebill(original, "2025-04-03")
    assert left(reissue(original, "2025-04-04")) == 0
    with on("2025-04-04"):
        assert make_sepa_file(manager, "debit") is None


@pytest.fixture
def paid_out(street):
    """B has paid its 4,000 €, which went out to A. Return the payer's letter and the funder's."""
    with on("2025-03-03"):
        bill()
    payer, funder = (Document.objects.get(party__reference=it) for it in "BA")
    statement(f"2025-03-04,4000,{payer}", f"2025-03-05,-4000,{funder}")
    return payer, funder


def test_both_letters_of_a_droit_de_suite_are_rebilled_without_paying_twice(paid_out):
    mirrors = [rebill(letter) for letter in paid_out]
    assert {it.type for it in mirrors} == {"settlement_letter"}
    assert f"annulation de notre décompte {paid_out[0]}" in text_of(mirrors[0])
    assert "more was paid out" not in run("audit").err
    new = [reissue(letter) for letter in paid_out]
    assert (left(*new), to_pay_out()) == ([0, 0], 0)
    assert f"remplace {paid_out[1]}" in text_of(new[1])
    for old, letter in zip(paid_out, new, strict=True):
        assert f"4 000,00 €, moins ce qui a déjà été réglé sur {old}, " in text_of(letter)
    assert run("audit").err == ""


def test_what_was_paid_out_on_a_cancelled_letter_is_withheld_from_the_next_funder(paid_out):
    rebill(paid_out[1])
    with on("2025-04-02"):
        load(connections="reference,party\nR-A,C")
        bill()
    assert to_pay_out() == 0
    with on("2025-04-03"):
        load(payments="paid_on,amount,party\n2025-04-03,1500,A")
        run("audit")
    assert to_pay_out(party__reference="C") == 1500


def test_an_unpaid_replacement_releases_nothing_although_a_credit_was_set_against_it(street):
    with on("2025-03-03"):
        bill()
        payer = Document.objects.get(party__reference="B")
        load(extensions="reference,cost\nX,7500")
        bill()
    rebill(payer)
    new = reissue(payer)
    assert (left(new), to_pay_out()) == (3000, 0)
    statement(f"2025-04-03,1500,{new}")
    assert to_pay_out() == 1500


def test_a_clerk_cannot_refund_a_payment_that_waits_for_the_new_document(paid_out, clerk):
    rebill(paid_out[0])
    typed = {"party": Party.objects.get(reference="B").pk, "amount": "-4000", "currency": "EUR"}
    response = clerk.post("/payments/payment/add/", typed | {"paid_on": "01/04/2025"})
    assert "is kept for its replacement" in page_text(response)
    assert Payment.objects.count() == 2


@pytest.mark.parametrize(
    ("case", "until"),
    [
        ("ftth-cofinancing", "2022-01-01"),
        ("ftth-lines", "2025-04-01"),
        ("hta-flat", "2026-03-01"),
        ("levy-events", "2025-03-01"),
        ("gas-tariffs", "2026-04-01"),
    ],
)
@pytest.mark.database_independent
def test_every_activity_is_billed_again_to_the_cent(db, case, until):
    run("import_files", CASES / case / "input")
    bill("--until", until)
    originals = {it.layout: it for it in Document.objects.all()}.values()
    for original in originals:
        run("rebill", original, "--reason", "Erreur")
    run("issue")
    for original in originals:
        mirror, new = Document.objects.get(cancels=original), original.replacements.get()
        figures = ("kind", "label", "quantity", "amount", "vat_percent", "explanation")
        assert list(new.lines.values(*figures)) == list(original.lines.values(*figures))
        assert annex_rows(new) == annex_rows(original)
        assert [Decimal(row["amount"]) for row in annex_rows(mirror) if row["kind"] != "note"] == [
            -Decimal(row["amount"]) for row in annex_rows(original) if row["kind"] != "note"
        ]
        assert f"remplace {original}" in text_of(new)
    assert not Charge.objects.to_rebill().exists()
    run("audit")


def test_a_clerk_asks_and_another_manager_approves(office, manager, approver, viewer):
    original = invoice("2025-03-03")
    statement(f"2025-03-10,500,{original}")
    url = f"/payments/rebilling/document/{original.pk}/"
    assert url in manager.get(original.get_absolute_url()).text
    assert (viewer.get(url).status_code, viewer.post(url).status_code) == (403, 403)
    assert "Payments of €500.00 move to the new document" in page_text(manager.get(url))
    assert "required" in page_text(manager.post(url, {"reason": ""}))

    manager.post(url, {"reason": "Mauvais numéro de commande"})
    assert "already asks to cancel" in page_text(manager.post(url, {"reason": "Encore"}))
    request = Rebilling.objects.get()
    assert "another manager must approve" in page_text(press(manager, request, "approve"))
    assert Document.objects.count() == 1

    press(approver, request, "approve")
    work()
    page = page_text(viewer.get(original.get_absolute_url()))
    mirror = Document.objects.get(cancels=original)
    assert f"approver Cancelled by {mirror} Mauvais numéro de commande" in page
    assert "Kept for the new document €500.00" in page
    assert mirror.pdf
    assert f"Replaces {original}" in page_text(viewer.get("/billing/document/drafts/"))
    run("audit")


def test_a_request_is_not_approved_once_its_document_is_cancelled(office, clerk, approver):
    original = invoice("2025-03-03")
    clerk.post(f"/payments/rebilling/document/{original.pk}/", {"reason": "Erreur"})
    rebill(original)
    assert "is cancelled already" in page_text(press(approver, Rebilling.objects.get(), "approve"))
    assert Document.objects.count() == 2


def test_a_rate_entered_late_lists_the_documents_and_rebills_them(office, manager):
    Preferences.objects.create(allows_self_approval=True)
    load(parties=f"reference,iban\nA,{IBAN_B}")
    original = invoice("2025-03-03", reference="S")
    credit = invoice("2025-03-05", net=900, reference="S")
    load(tax_settings="kind,currency,valid_from,vat_percent\nftth.service,EUR,2020-01-01,10")
    url = "/payments/rebilling/mistaxed/"
    assert url in manager.get("/billing/taxsetting/").text

    # The credit note follows its invoice's taxes, so it is listed once that one is cancelled.
    for document in (original, credit):
        assert manager.get(url).context["ticked"] == [document.pk]
        manager.post(url, {"document": [document.pk], "reason": "Taux erroné"})
        work()
    bill()
    (subtotal,) = read_subtotals(original.replacements.get())
    assert (subtotal.tax.percent, subtotal.base, subtotal.amount) == (10, 900, 90)
    assert not find_mistaxed_documents()
    assert run("audit").err == ""


def test_the_freed_corrections_of_a_document_that_nothing_replaces_settle_each_other(office):
    original = invoice("2025-03-03", reference="S")
    invoice("2025-03-04", party="B", reference="S")
    invoice("2025-03-05", party="A", reference="S")
    load(ftth_services="reference,party\nS,B")
    rebill(original)
    with on("2025-04-02"):
        bill()
        run("audit")
    assert not Balance.objects.open().filter(party__reference="A").exists()


def test_a_discount_that_no_longer_applies_leaves_nothing_on_a_standing_correction(bank):
    load(
        mandates=f"reference,party,iban,signed_on\nRUM-1,A,{IBAN_A},2024-01-01",
        payment_terms="party,starts_on,method,days\nA,2024-01-01,debit,15\nA,2025-04-01,transfer,",
        euribor="month,rate_percent\n2024-12,3.5",
    )
    original = invoice("2025-03-03", net=10000, reference="S")
    invoice("2025-03-05", net=6000, reference="S")
    assert left(original) < 7200
    rebill(original)
    assert left(reissue(original)) == 7200

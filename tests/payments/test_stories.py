from decimal import Decimal as D  # noqa: N817

from quotepart.billing.models import Document
from quotepart.payments.models import Delivery, Payment, Reminder
from tests.facturx_checks import failed_rules, xml_of
from tests.payments.support import IBAN_A, camt, entry, invoice, left, make_sepa_file, on, statement
from tests.support import bill, export, load, page_text, pdf_text, run, work


def test_an_invoice_from_its_sending_to_its_last_payment(office, smtp, sign_in):
    load(late_terms="valid_from,legal_percent,multiple\n2025-01-01,4,1.5")
    first = invoice("2025-03-03", net=100_000)
    assert str(first.payable_on) == "2025-03-18"
    assert "1,5 fois le taux de l’intérêt légal, soit 6 % l’an" in " ".join(
        first.mentions["PMD"].split()
    )

    clerk = sign_in("clerk")
    clerk.post("/payments/delivery/unsent/send/", {"document": first.pk})
    work()
    (mail,) = smtp.messages
    assert (mail["To"], mail["Subject"]) == ("a@example.org", "Facture FA-2025-000001 — Régie")
    assert {part.get_filename(): part.get_content() for part in mail.iter_attachments()} == {
        file.location.name: file.location.read_bytes() for file in first.files.all()
    }
    assert "a@example.org Sent" in page_text(clerk.get(first.get_absolute_url()))

    statement("2025-03-23,70000,VIR SOCIETE A FA-2025-000001")
    assert left(first) == 50_000

    with on("2025-04-02"):
        bill()
        clerk.post("/payments/reminder/overdue/write/", {"reminder": first.pk})
        reminder = Reminder.objects.get()
        clerk.post(f"{reminder.get_absolute_url()}send/")
        work()
    penalties = Document.objects.latest("pk")
    # (120,000 × 5 days + 50,000 × 8 days) × 6 % / 365
    assert [line.amount for line in penalties.lines.all()] == [D("164.38"), 40]
    assert "120 000,00 € × 5 jours (du 19/03/2025 au 23/03/2025)" in pdf_text(
        penalties.pdf.location.read_bytes()
    )
    assert failed_rules(xml_of(penalties)) == []
    text = pdf_text(next(smtp.messages[1].iter_attachments()).get_content())
    assert "régler 50 000,00 €" in text
    assert "à ce jour à 220,82 €" in text

    statement("2025-04-10,50204.38,SOLDE FA-2025-000001 ET FA-2025-000002")
    assert left(first, penalties) == [0, 0]
    with on("2025-07-01"):
        bill()
        bill()
    # Ten more days on 50,000, and no interest on interest.
    assert [row["total"] for row in export("documents")] == ["120000.00", "204.38", "82.20"]
    assert Delivery.objects.count() == 2
    run("audit")


def test_a_droit_de_suite_from_the_newcomers_payment_to_the_beneficiarys_transfer(
    bank, street, manager
):
    with on("2025-03-03"):
        bill()
    right, debt = Document.objects.order_by("total")
    assert make_sepa_file(manager, "transfer") is None

    statement(f"2025-03-10,1000,{debt.number}")
    assert "€4,000.00 €1,000.00 €3,000.00" in page_text(manager.get("/payments/balance/held/"))
    with on("2025-03-11"):
        file = make_sepa_file(manager, "transfer")
    assert file.total.amount == 1000
    assert (
        f"<IBAN>{IBAN_A}</IBAN>".encode()
        in manager.get(f"{file.get_absolute_url()}xml/").getvalue()
    )

    statement(f"2025-03-12,3000,{debt.number}")
    assert make_sepa_file(manager, "transfer") is None, "one order at a time for a document"
    quoted = f"<Refs><EndToEndId>{file.orders.get()}</EndToEndId></Refs>"
    load(payments=camt(entry("2025-03-12", -1000, quoted)))
    assert left(debt, right) == [0, -3000]

    with on("2025-03-14"):
        file = make_sepa_file(manager, "transfer")
    manager.post(f"{file.get_absolute_url()}confirm/")
    statement("2025-03-17,-3000,REMISE VIREMENTS")
    assert (left(right), Payment.objects.count()) == (0, 4)
    assert "Nothing is held for anyone" in page_text(manager.get("/payments/balance/held/"))
    run("audit")

"""Methods of payment, and the receipts that state them."""

from quotepart.payments.models import Payment
from tests.payments.support import act, camt, entry, invoice, statement
from tests.support import export, form_errors, load, page_text, pdf_text

ADD = "/payments/payment/add/"


def test_a_method_comes_from_the_form_the_column_or_the_bank(office, clerk):
    typed = {"paid_on": "05/01/2025", "currency": "EUR"}
    assert "method" in form_errors(clerk.post(ADD, typed | {"amount": 1, "method": ""}))
    clerk.post(ADD, typed | {"amount": 1, "method": "mobile_money"})
    clerk.post(ADD, typed | {"amount": 2})
    table = """
        Date;Montant;Libellé;Mode de règlement
        10/03/2025;30;GUICHET;Espèces
        10/03/2025;40;X;PRLV
        10/03/2025;50;REMISE CHQ;
        10/03/2025;60;X;Carte
    """
    assert "“Carte” is not one of" in load(payments=table).err
    code = "<BkTxCd><Domn><Cd>PMNT</Cd><Fmly><Cd>RCHQ</Cd></Fmly></Domn></BkTxCd><NtryDtls>"
    load(payments=camt(entry("2025-03-11", 70).replace("<NtryDtls>", code)))
    act(clerk, Payment.objects.get(amount=30), "reverse")

    methods = ["mobile_money", "transfer", "cash", "debit", "cheque", "", "cheque", "cash"]
    assert [row["method"] for row in export("payments")] == methods
    assert clerk.get("/payments/payment/?method__exact=cheque").context["cl"].result_count == 2


def test_a_receipt_says_what_was_paid_and_what_is_left(office, clerk, viewer):
    first, second = invoice("2025-03-03"), invoice("2025-03-04", net=500)
    typed = {"paid_on": "05/03/2025", "amount": 1500, "currency": "EUR", "method": "cheque"}
    clerk.post(ADD, typed | {"label": f"{first} {second}", "reference": "<b>7000001"})
    cheque = Payment.objects.get()
    url = f"{cheque.get_absolute_url()}receipt/"
    assert url in viewer.get(cheque.get_absolute_url()).text

    text = pdf_text(viewer.get(url).content)

    for words in (
        f"n° {cheque}",
        "le 5 mars 2025 la somme de 1 500,00 €",
        "sous réserve d’encaissement",
        "Mode de règlement : chèque Référence : <b>7000001",
        f"{first} 03/03/2025 1 200,00 € 1 200,00 € 0,00 €",
        f"{second} 04/03/2025 600,00 € 300,00 € 300,00 €",
    ):
        assert words in text
    statement(f"2025-03-07,1500,CHEQUE {first}", "2025-03-08,9,INCONNU")
    assert "sous réserve" not in pdf_text(viewer.get(url).content)
    act(clerk, cheque, "reverse")
    assert "so it has no receipt" in page_text(viewer.get(url, follow=True))
    unknown = f"{Payment.objects.get(amount=9).get_absolute_url()}receipt/"
    assert "from a known party" in page_text(viewer.get(unknown, follow=True))

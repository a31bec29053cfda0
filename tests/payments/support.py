import re
from datetime import date
from decimal import Decimal

from quotepart.billing.models import Document
from quotepart.core import demo
from quotepart.payments.models import Balance, Payment, SepaFile
from quotepart.payments.payouts.available import find_payable_amount
from tests.support import bill, load

IBAN_A, IBAN_B = "FR1420041010050500013M02606", "DE89370400440532013000"


def on(day):
    return demo.on_day(date.fromisoformat(day))


def invoice(day, party="A", net=1000, reference=None):
    """Issues an invoice of `net` euros plus 20 %, or corrects the one of `reference`."""
    reference = reference or f"S{Document.objects.count()}"
    with on(day):
        load(
            ftth_zones="reference,name\nZ,Zone",
            ftth_services="reference,zone,item,starts_on,party,description,amount\n"
            f"{reference},Z,quote,2024-01-01,{party},Travaux,{net}",
        )
        bill()
    return Document.objects.latest("pk")


def statement(*lines):
    """Each line is `day,amount,wording`. It is imported on the day of the last."""
    with on(max(line[:10] for line in lines)):
        return load(payments="\n".join(["paid_on,amount,label", *lines]))


def left(*documents):
    found = [Balance.objects.get(document=each).outstanding.amount for each in documents]
    return found[0] if len(found) == 1 else found


def make_sepa_file(manager, kind):
    """Tick every order that is offered and make the file. Return None if none is offered."""
    response = manager.get("/payments/sepafile/prepare/")
    assert response.status_code == 200
    page = response.text
    section = page.partition(f'id="{kind}"')[2].partition("</form>")[0]
    orders = re.findall(r'name="order" value="([^"]+)"', section)
    before = SepaFile.objects.count()
    manager.post("/payments/sepafile/prepare/make/", {"type": kind, "order": orders})
    assert SepaFile.objects.count() == before + bool(orders)
    return SepaFile.objects.first() if orders else None


def camt(*entries, balances=""):
    return (
        '<?xml version="1.0"?><Document xmlns="urn:iso:std:iso:20022:tech:xsd:camt.053.001.08">'
        "<BkToCstmrStmt><Stmt><Id>R1</Id><Acct><Id><IBAN>FR7630006000011234567890189</IBAN></Id>"
        f"</Acct>{balances}{''.join(entries)}</Stmt></BkToCstmrStmt></Document>"
    ).encode()


def entry(day, amount, *transactions, status="BOOK"):
    side = "CRDT" if Decimal(amount) > 0 else "DBIT"
    details = "".join(f"<TxDtls>{each}</TxDtls>" for each in transactions)
    return (
        f'<Ntry><Amt Ccy="EUR">{abs(Decimal(amount))}</Amt><CdtDbtInd>{side}</CdtDbtInd>'
        f"<Sts><Cd>{status}</Cd></Sts><BookgDt><Dt>{day}</Dt></BookgDt>"
        f"<NtryDtls>{details}</NtryDtls></Ntry>"
    )


def pay_every_debt(day):
    if debts := Balance.objects.filter(outstanding__gt=0):
        statement(*(f"{day},{it.outstanding.amount},{it}" for it in debts))


def at_the_bank():
    return sum(each.amount.amount for each in Payment.objects.all())


def act(client, target, step, **typed):
    """Press a button on an object's page, with a reason in case it asks for one."""
    url = f"{target.get_absolute_url()}{step}/"
    return client.post(url, {"reason": "Essai", **typed}, follow=True)


def reverse(client, **which):
    payment = Payment.objects.get(**which)
    act(client, payment, "reverse", reason="Rejet")
    assert Payment.objects.filter(reverses=payment).exists()


def to_pay_out(**which):
    return sum(
        find_payable_amount(it).amount for it in Balance.objects.filter(outstanding__lt=0, **which)
    )

"""A document has one state, which its page, the lists and the export all give."""

from quotepart.payments.models import Dispute
from tests.payments.support import invoice, on, statement
from tests.support import export, load, page_text, run


def test_each_state_is_the_first_that_applies(office, viewer):
    overdue = invoice("2025-01-06")
    documents = [invoice("2025-03-03") for _each in range(6)]
    cancelled, written_off, paid, disputed, part_paid, sent = documents
    with on("2025-03-04"):
        run("send")
        unsent = invoice("2025-03-04")
        run("rebill", cancelled, "--reason", "Erreur")
    statement(*(f"2025-03-05,100,{it}" for it in (overdue, written_off, disputed, part_paid)))
    statement(f"2025-03-05,1200,{paid}")
    with on("2025-03-06"):
        load(write_offs=f"reference,document,dated,reason\nW,{written_off},2025-03-06,bad_debt")
        Dispute.objects.create(reference="L", document=disputed, opened_on="2025-03-06")
        expected = {
            **{"cancelled": cancelled, "written_off": written_off, "paid": paid},
            **{"disputed": disputed, "overdue": overdue, "part_paid": part_paid},
            **{"to_send": unsent, "open": sent},
        }
        exported = {row["number"]: row["state"] for row in export("documents")}
        for state, document in expected.items():
            assert exported[str(document)] == state
            listed = viewer.get("/billing/document/", {"state": state}).context["cl"].queryset
            assert list(listed.filter(cancels=None)) == [document]
            label = state.replace("_", " ").capitalize()
            assert f"Status {label} " in page_text(viewer.get(document.get_absolute_url()))
        listed = viewer.get("/payments/balance/", {"state": "part_paid"}).context["cl"].queryset
        assert [each.document for each in listed] == [part_paid]

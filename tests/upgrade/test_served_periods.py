"""The charges that a release stored get the periods that today's tariffs give them."""

import json
from importlib import import_module

import pytest
from django.apps import apps
from django.db import connection

from quotepart.billing.documents.freeze import thaw
from quotepart.billing.models import Charge
from tests.payments.support import IBAN_A, invoice, on
from tests.payments.test_terms import MANDATE, debit
from tests.support import CASES, load, run

COMPARE = """
import json
from datetime import date
from quotepart.billing.activities import ACTIVITIES, Period
from quotepart.billing.amounts import Owed
fresh = {
    (scope.pk, it.identity): it.served or (it.due_on, it.due_on)
    for scope in Scope.objects.all()
    for it in ACTIVITIES[scope.activity].compute(scope.key, Period(date.min, scope.computed_until))
    if isinstance(it, Owed)
}
print(json.dumps([
    [it.kind, (it.served_from, it.served_until), fresh.get((it.scope_id, it.identity))]
    for it in Charge.objects.all()
], default=str))
"""


def test_the_releases_charges_serve_what_a_fresh_computation_says(upgraded):
    charges = json.loads(upgraded.python(COMPARE))
    assert all(None not in stored for _kind, stored, _fresh in charges)
    # Some charges were cancelled since, so nothing is computed for them any more.
    compared = [row for row in charges if row[2]]
    assert {kind.partition(".")[0] for kind, *_periods in compared} >= {
        *("hta", "gas", "levy", "ftth", "extension")
    }
    assert [row for row in compared if row[1] != row[2]] == []


@pytest.mark.parametrize(
    ("case", "until"), [("ftth-lines", "2025-12-01"), ("hta-amendments", "2025-11-01")]
)
def test_part_months_rebates_and_one_offs_are_filled_as_they_are_computed(db, case, until):
    run("import_files", CASES / case / "input")
    run("recompute", "--until", until)
    check_filling_gives_the_computed_periods()


def test_penalties_and_discounts_are_filled_from_their_invoice(office):
    load(
        issuer="bic,creditor_id\nAGRIFRPP,FR72ZZZ123456",
        parties=f"reference,iban\nA,{IBAN_A}",
        mandates=MANDATE,
        payment_terms=debit(15),
        euribor="month,rate_percent\n2024-12,3.8",
        late_terms="valid_from,legal_percent,recovery_fee\n2025-01-01,10,40",
    )
    invoice("2025-01-06")
    with on("2025-03-01"):
        run("recompute")
    kinds = set(Charge.objects.values_list("kind", flat=True))
    assert kinds >= {"terms.discount", "payment.interest", "payment.recovery_fee"}
    check_filling_gives_the_computed_periods()


def check_filling_gives_the_computed_periods():
    periods = Charge.objects.order_by("pk").values_list("key", "served_from", "served_until")
    computed = list(periods.all())
    assert computed

    thaw()
    Charge.objects.update(served_from=None, served_until=None)
    migration = import_module("quotepart.billing.migrations.0007_fill_served_periods")
    migration.fill_served_periods(apps, connection.schema_editor())
    assert list(periods.all()) == computed

"""`Money` on models: it keeps its currency, stays exact, and goes through forms and history."""

import pickle
from datetime import date
from decimal import Decimal
from importlib import import_module

import pytest
from django.apps import apps
from django.db.models import Sum
from django.utils import translation
from djmoney.money import Money as DjangoMoney

from quotepart.core.currency import Money
from quotepart.core.db.money_fields import GivesMoney
from quotepart.core.facts.edits import save_fact
from quotepart.extensions.models import Extension
from quotepart.payments.models import Order, Payment
from tests.support import load, page_text, plain

EURO, DOLLAR = Money(1, "EUR"), Money(1, "CAD")


@pytest.mark.parametrize("combine", [Money.__add__, Money.__sub__, Money.__lt__, max])
def test_euros_and_dollars_cannot_be_combined(combine):
    with pytest.raises(TypeError):
        combine(EURO, DOLLAR)


def test_only_zero_can_be_compared_without_a_currency():
    assert -EURO < 0 <= EURO.zero == Decimal(0) < EURO
    assert (EURO != DOLLAR, EURO != 0, EURO in (None, "")) == (True, True, False)
    with pytest.raises(TypeError, match="has no currency"):
        assert EURO == 1


def test_halves_round_away_from_zero():
    assert round(Money("-0.125", "EUR"), 2) == Money.rounded(Decimal("-0.125"), "EUR")
    assert Money("0.125", "EUR").round(2) == Money("0.13", "EUR")


def test_it_is_written_in_the_readers_language_and_survives_the_cache():
    francs = pickle.loads(pickle.dumps(Money(45888, "XOF")))
    assert isinstance(francs, DjangoMoney)
    assert str(Money("1200.500000", "EUR")) == "€1,200.50"
    with translation.override("fr"):
        assert plain(str(francs)) == "45 888 F CFA"


def test_a_new_row_takes_the_currency_of_its_first_amount_and_refuses_any_other(db):
    payment = Payment(amount=DOLLAR)
    assert (payment.currency, payment.unmatched) == ("CAD", DOLLAR.zero)
    with pytest.raises(TypeError, match="is in CAD"):
        payment.unmatched = EURO
    with pytest.raises(TypeError, match="is in EUR"):
        Order(amount=DOLLAR)


def test_each_model_declares_its_currency_before_its_amounts():
    """Otherwise the currency's default would overwrite that of the `Money` given to a new row."""
    checked = []
    for model in apps.get_models():
        names = [field.name for field in model._meta.fields]
        for field in model._meta.fields:
            if isinstance(field, GivesMoney) and not (
                field.default_currency or field.currency_from
            ):
                checked.append(field)
                assert names.index("currency") < names.index(field.name), field
    assert len(checked) > 10


def test_the_database_adds_amounts_exactly(db):
    amount = Money("5.171234", "EUR")
    day = date(2025, 1, 1)
    rows = (Payment(paid_on=day, booked_on=day, amount=amount) for _ in range(20_000))
    Payment.objects.bulk_create(rows, batch_size=500)
    assert Payment.objects.aggregate(total=Sum("amount"))["total"] == Decimal("103424.68")
    assert Payment.objects.only("paid_on").first().amount == amount
    with pytest.raises(TypeError, match="would ignore the currency"):
        Payment.objects.filter(amount=DOLLAR).exists()


@pytest.mark.parametrize(
    ("app", "number"),
    [("billing", 4), ("extensions", 3), ("ftth", 3), ("hta", 3), ("payments", 7)],
)
def test_adopting_it_runs_no_sql(db, app, number):
    module = apps.get_app_config(app).name + f".migrations.{number:04}_carry_money"
    (operation,) = import_module(module).Migration.operations
    assert (operation.database_operations, bool(operation.state_operations)) == ([], True)


def test_imports_forms_and_history_give_money(street, clerk):
    load(extensions="reference,cost,currency\nX,12000,CAD")
    extension = Extension.objects.get()
    url = f"/extensions/extension/{extension.pk}/"
    typed = {
        name: value
        for name, value in clerk.get(f"{url}change/").context["adminform"].form.initial.items()
        if value
    }
    clerk.post(f"{url}change/", typed | {"cost": "6 500 000", "currency": "XOF"})
    versions = [each.instance.cost for each in extension.history.order_by("history_id")]
    assert versions == [Money(10000, "EUR"), Money(12000, "CAD"), Money(6_500_000, "XOF")]
    assert "CA$12,000.00" in page_text(clerk.get(f"{url}history/"))


def test_forms_offer_a_withdrawn_currency_only_to_a_fact_that_has_it(street, clerk):
    url = f"/extensions/extension/{Extension.objects.get().pk}/change/"
    assert 'value="XOF"' in clerk.get(url).text
    page = clerk.get(url).text
    assert [code for code in ("FRF", "XXX", "XTS", "XAU") if f'value="{code}"' in page] == []
    load(extensions="reference,currency\nX,FRF")
    assert 'value="FRF" selected' in clerk.get(url).text


def test_a_protected_amount_waits_for_approval_when_the_currency_changes_too(clerk, monkeypatch):
    load(extensions="reference,length_m,currency,cost,completed_on\nX,100,EUR,1000,2025-01-01")
    monkeypatch.setattr(Extension, "protected_fields", ("cost", "currency"))
    monkeypatch.setattr(Extension, "needs_second_person", lambda self, operation: True)
    edited = Extension.objects.get()
    edited.currency = "CAD"
    edited.cost = Money(1500, "CAD")
    request = save_fact(edited, clerk.user)
    assert request.new_values == {"cost": 1500, "currency": "CAD"}
    assert Extension.objects.get().cost == Money(1000, "EUR")

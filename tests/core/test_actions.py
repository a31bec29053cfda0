"""Every business action checks its user's role by itself, whichever route calls it."""

import inspect
from datetime import date

import pytest

from quotepart.core.actions import BUSINESS_ACTIONS
from quotepart.core.currency import Money
from quotepart.core.exceptions import StepRefusedError
from quotepart.core.facts.edits import save_fact
from quotepart.core.models import User
from quotepart.core.roles import Role
from quotepart.extensions.models import DomesticPower
from quotepart.payments.matching.actions import enter_payment, match_payment
from quotepart.payments.models import Balance, Payment
from tests.payments.support import invoice, left, statement

ROLE_BELOW = {Role.CLERK: Role.VIEWER, Role.MANAGER: Role.CLERK}


@pytest.mark.parametrize("action", BUSINESS_ACTIONS, ids=lambda action: action.__name__)
def test_a_lesser_role_is_refused(action):
    user = User(username="someone", role=ROLE_BELOW[BUSINESS_ACTIONS[action]])
    arguments = dict.fromkeys(inspect.signature(action).parameters) | {"user": user}
    with pytest.raises(StepRefusedError, match="needs the role"):
        action(**arguments)


def test_a_clerk_cannot_save_what_only_a_manager_edits(clerk):
    with pytest.raises(StepRefusedError, match="Manager"):
        save_fact(DomesticPower(valid_from=date(2025, 1, 1), power_kva=1), clerk.user)


def test_a_payment_is_checked_without_its_form(office, clerk):
    with pytest.raises(StepRefusedError, match="cannot be in the future"):
        enter_payment(Payment(paid_on=date(2199, 1, 1), amount=Money(5, "EUR")), clerk.user)


def test_an_action_does_not_trust_rows_that_were_read_before_it_got_the_lock(office, clerk):
    document = invoice("2025-03-03")
    statement("2025-03-04,700,INCONNU")
    first_read, second_read = Payment.objects.get(), Payment.objects.get()
    amounts = {Balance.objects.get(): Money(500, "EUR")}
    match_payment(first_read, amounts, clerk.user)
    with pytest.raises(StepRefusedError, match="is left to match"):
        match_payment(second_read, amounts, clerk.user)
    assert left(document) == 700


@pytest.mark.parametrize("amount", [-50, 0])
def test_a_matching_is_checked_without_its_form(office, clerk, amount):
    invoice("2025-03-03", reference="S")
    statement("2025-03-04,1200,FA-2025-000001")
    credit_note = invoice("2025-03-05", net=900, reference="S")
    statement("2025-03-06,700,INCONNU")
    payment = Payment.objects.get(label="INCONNU")
    with pytest.raises(StepRefusedError, match="more than zero"):
        match_payment(payment, {credit_note.balance: Money(amount, "EUR")}, clerk.user)
    assert left(credit_note) == -120


def test_a_payment_is_not_matched_for_an_amount_in_another_currency(office, clerk):
    invoice("2025-03-03")
    statement("2025-03-04,700,INCONNU")
    with pytest.raises(StepRefusedError, match="This payment is in EUR"):
        match_payment(Payment.objects.get(), {Balance.objects.get(): Money(5, "CAD")}, clerk.user)

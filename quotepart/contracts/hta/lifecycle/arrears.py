"""This module proposes and records the measures that follow an unpaid formal notice (8.2.2).

The contract is suspended if nothing was paid. If part was, its power is limited in proportion.
"""

from collections.abc import Iterator, Sequence
from datetime import date
from fractions import Fraction
from typing import Any

from django.db import transaction
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from quotepart.billing.models import Charge
from quotepart.contracts.hta.charges import HTA
from quotepart.contracts.hta.models import Contract, Limitation, Measure, Suspension
from quotepart.contracts.hta.rules.life import non_payment_limit_kw
from quotepart.contracts.hta.terms import ContractTerms
from quotepart.core import french
from quotepart.core.currency import Money
from quotepart.core.db.locks import lock_until_commit
from quotepart.core.exceptions import StepRefusedError
from quotepart.core.facts import approval
from quotepart.core.facts.deadlines import Deadline
from quotepart.core.money import total_of
from quotepart.payments.balances import keep_in_effect
from quotepart.payments.charges import owes_penalties
from quotepart.payments.dunning.reminders import find_enforcement_day
from quotepart.payments.models import Allocation, Balance, Reminder
from quotepart.payments.models.plans import sum_due_before


def describe_threatened_measure(balances: Sequence[Balance], today: date) -> dict[str, Any] | None:
    """Return the measure that a formal notice must announce, or None without a live contract."""
    # The first overdue invoice may be a manual one, which is in none of HTA's scopes.
    documents = [balance.pk for balance in balances]
    charges = Charge.objects.filter(line__document__in=documents, scope__activity=HTA.name)
    contract = Contract.objects.filter(
        pk__in=list(charges.values_list("scope__key", flat=True)[:1])
    ).first()
    if contract is None or today >= (terms := ContractTerms(contract)).stop:
        return None
    unpaid = Money.total((sum_due_before(it, today) for it in balances), balances[0].currency)
    if (max_kw := _compute_limit_kw(terms, balances, unpaid, today)) is None:
        text = french.fill(
            "votre contrat d'accès au réseau pourra être suspendu ou, en cas de paiement partiel, "
            "votre puissance limitée à proportion de ce qui reste dû"
        )
    else:
        text = french.fill(
            "votre puissance pourra être limitée à {power}, et toute puissance appelée au-delà "
            "facturée en dépassement",
            power=french.quantity(max_kw, "kW"),
        )
    return {"hta_contract": contract.pk, "text": text}


def update_proposed_measures(today: date) -> None:
    """Create, update or withdraw the proposed measure of each formal notice that was received."""
    decided = Measure.objects.exclude(approval=Measure.Approval.SUBMITTED).values("notice")
    waiting = Measure.objects.filter(approval=Measure.Approval.SUBMITTED).values("notice")
    notices = Reminder.objects.filter(
        Q(balances__outstanding__gt=0) | Q(pk__in=waiting),
        threat__has_key="hta_contract",
        received_on__isnull=False,
    ).exclude(pk__in=decided)
    for notice in notices.distinct().defer("content"):
        with transaction.atomic():
            lock_until_commit(Measure._meta.app_label)
            _revise_proposal(notice, today)


def _revise_proposal(notice: Reminder, today: date) -> None:
    """Bring one notice's proposal into line with what is still unpaid, and may be chased."""
    balances = list(notice.balances.all())
    contract = Contract.objects.filter(pk=notice.threat["hta_contract"]).first()
    measure = Measure.objects.filter(notice=notice).first()
    if measure and measure.approval != Measure.Approval.SUBMITTED:
        return
    terms = contract and ContractTerms(contract)
    unpaid = notice.sum_unpaid_demand()
    is_delay_over = today >= (find_enforcement_day(notice) or date.max)
    if (
        not (terms and unpaid and is_delay_over)
        or today >= terms.stop
        or _has_measure_in_force(terms.contract, today)
    ):
        if measure:
            measure.delete()
        return
    if measure and measure.unpaid == unpaid:
        return
    measure = measure or Measure(reference=notice.number, contract=terms.contract, notice=notice)
    measure.unpaid, measure.max_kw = unpaid, _compute_limit_kw(terms, balances, unpaid, today)
    measure.type = Measure.Type.SUSPENSION if measure.max_kw is None else Measure.Type.LIMITATION
    measure.approval = Measure.Approval.SUBMITTED
    measure.save()
    approval.submitted.send(Measure, fact=measure)


def record_measure(fact: Measure, **_signal: Any) -> None:
    """Suspend or limit the contract from today, since a manager has approved the measure."""
    measure, today = fact, timezone.localdate()
    if _has_measure_in_force(measure.contract, today):
        raise StepRefusedError(_("This contract is suspended or limited already."))
    common = {"reference": measure.reference, "contract": measure.contract, "starts_on": today}
    if measure.max_kw is None:
        Suspension.objects.create(
            **common, reason=f"Mise en demeure {measure.notice} restée impayée"
        )
    else:
        Limitation.objects.create(**common, max_kw=measure.max_kw)


def list_measures_to_lift(today: date) -> Iterator[Deadline]:
    """Yield a deadline for each measure that staff should now lift.

    Only the payment of all that is overdue, with its interest, ends a measure.
    """
    approved = Measure.objects.filter(approval=Measure.Approval.APPROVED)
    for model in (Suspension, Limitation):
        for fact in model._default_manager.filter(
            ends_on=None, reference__in=approved.values("reference")
        ):
            notice = approved.get(reference=fact.reference).notice
            own = Balance.objects.filter(
                party=notice.party_id, document__contract=fact.contract.reference
            )
            if not (own.overdue(today).exists() or any(map(owes_penalties, notice.balances.all()))):
                yield Deadline(
                    today, _("All is paid: lift the measure"), "8.2.2", fact, notice.party
                )


def _has_measure_in_force(contract: Contract, today: date) -> bool:
    return any(
        facts.exclude(ends_on__lte=today).exists()
        for facts in (contract.suspensions, contract.limitations)
    )


def _compute_limit_kw(
    terms: ContractTerms, balances: Sequence[Balance], unpaid: Money, today: date
) -> int | None:
    """Return the power limit that matches the share paid, or None if nothing was paid.

    An amount that a credit note cancelled does not count as paid.
    """
    settled = keep_in_effect(Allocation.objects.filter(balance__in=balances, cancels=False))
    paid = total_of(settled.values_list("amount", flat=True))
    if not paid:
        return None
    due = paid + unpaid.amount
    return non_payment_limit_kw(terms.timeline.on(today).powers[-1], Fraction(paid) / Fraction(due))

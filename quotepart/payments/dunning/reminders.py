"""This module writes reminders and formal notices (art. 8.2.2).

There is one letter for each party, contract and currency.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property
from typing import Any, NamedTuple

from django.db.models import OuterRef, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from quotepart.billing.documents.output.rendering import render_letter
from quotepart.billing.models import Issuer, Party
from quotepart.core.actions import business_action
from quotepart.core.currency import Money
from quotepart.core.exceptions import StepRefusedError
from quotepart.core.facts.trail import record_action
from quotepart.core.models import User
from quotepart.core.money import ZERO, total_of
from quotepart.core.roles import Role
from quotepart.core.text import Text
from quotepart.payments.balances import LOCK
from quotepart.payments.dunning.holds import explain_holds
from quotepart.payments.dunning.interest import Lateness
from quotepart.payments.models import Balance, Order, PaymentPlan, Reminder
from quotepart.payments.models.letters import keep_chased
from quotepart.payments.models.payments import BalanceQuerySet
from quotepart.payments.models.plans import find_unpaid_plan, list_dues, sum_due_before
from quotepart.payments.rules import delays

# Each function says what its app will do about these unpaid documents, as JSON with a French
# "text". A formal notice quotes the first answer.
NOTICE_CONSEQUENCES: list[Callable[[Sequence[Balance], date], dict[str, Any] | None]] = []
_PREFIXES = {Reminder.Level.REMINDER: "RL", Reminder.Level.NOTICE: "MD"}


class LateSum(NamedTuple):
    """A late sum is the unpaid part of a document, or of one of its instalments."""

    balance: Balance
    due_on: date
    amount: Money


@dataclass(frozen=True)
class Arrears:
    """Arrears are the overdue documents of one party, contract and currency."""

    balances: list[Balance]
    today: date

    @property
    def first(self) -> Balance:
        return self.balances[0]

    @cached_property
    def sums(self) -> list[LateSum]:
        return [
            LateSum(balance, day, Money(amount, balance.currency))
            for balance in self.balances
            for day, amount in list_dues(balance)
            if day < self.today
        ]

    @property
    def amount(self) -> Money:
        return Money.total((each.amount for each in self.sums), self.first.currency)

    @property
    def due_on(self) -> date:
        return min(each.due_on for each in self.sums)

    def list_not_yet_due(self) -> list[tuple[PaymentPlan, Money]]:
        """Return each payment plan of these documents, with the sum that it still puts off."""
        return [
            (plan, balance.outstanding - sum_due_before(balance, self.today))
            for balance in self.balances
            if (plan := find_unpaid_plan(balance))
        ]

    @property
    def notice_on(self) -> date:
        return min(map(_find_first_notice_day, self.sums))

    @property
    def allows_notice(self) -> bool:
        return self.notice_on <= self.today

    @property
    def last_letter(self) -> Reminder | None:
        letters = (letter for each in self.balances for letter in each.reminders.all())
        return max(letters, key=lambda letter: letter.pk, default=None)


def find_overdue(today: date) -> BalanceQuerySet:
    """Return the overdue documents that may be chased.

    Those whose debit is at the bank are left out too, since the party did not cause that delay.
    """
    late = keep_chased(Balance.objects.overdue(today), today)
    return late.exclude(orders__status=Order.Status.OPEN).select_related("document", "party")


def find_left_out(today: date) -> BalanceQuerySet:
    """Return the overdue documents that are on hold, or whose payment plan is being kept."""
    late = Balance.objects.overdue(today)
    left_out = late.exclude(pk__in=keep_chased(late, today).values("pk"))
    return left_out.select_related("document", "party")


def explain_left_out(balances: Sequence[Balance]) -> list[tuple[Balance, Text]]:
    """Return each of these documents, which are not chased, with the cause."""
    holds = explain_holds(balances)
    planned = _("It is under a payment plan, whose next instalment is due on {day:%d/%m/%Y}.")
    return [(it, holds.get(it.pk) or planned.format(day=it.deferred_until)) for it in balances]


def group_arrears(late: Iterable[Balance], today: date) -> list[Arrears]:
    groups: dict[tuple[object, ...], list[Balance]] = {}
    for each in late:
        groups.setdefault((each.party_id, each.document.contract, each.currency), []).append(each)
    return [Arrears(members, today) for members in groups.values()]


def find_arrears_with(balance_id: int, today: date) -> Arrears:
    """Return the arrears that include this document, and refuse if it is no longer overdue."""
    balance = find_overdue(today).filter(pk=balance_id).first()
    if balance is None:
        for held, cause in explain_left_out(list(find_left_out(today).filter(pk=balance_id))):
            refusal = _("{number} is not chased. {cause}")
            raise StepRefusedError(refusal.format(number=held, cause=cause))
        raise StepRefusedError(_("Someone acted on this meanwhile. Here is how it stands now."))
    same = {"party": balance.party_id, "currency": balance.currency}
    return Arrears(
        list(find_overdue(today).filter(**same, document__contract=balance.document.contract)),
        today,
    )


@business_action(Role.CLERK, LOCK)
def write_reminder(balance_id: int, user: User) -> Reminder:
    """Write a reminder for an overdue document and the others of its party and contract."""
    arrears = find_arrears_with(balance_id, timezone.localdate())
    return write_letter(arrears, Reminder.Level.REMINDER, user)


@business_action(Role.MANAGER, LOCK)
def write_formal_notice(balance_id: int, user: User) -> Reminder:
    arrears = find_arrears_with(balance_id, timezone.localdate())
    return write_letter(arrears, Reminder.Level.NOTICE, user)


def write_letter(arrears: Arrears, level: Reminder.Level, user: User | None) -> Reminder:
    """Write a reminder or a formal notice. The caller holds the lock.

    Asking twice in a day gives the same letter.
    """
    today, first, is_notice = arrears.today, arrears.first, level == Reminder.Level.NOTICE
    if is_notice and not arrears.allows_notice:
        cause = _("A formal notice may go out from {day:%d/%m/%Y}.")
        raise StepRefusedError(cause.format(day=arrears.notice_on))
    same = first.reminders.filter(level=level, dated=today, amount=arrears.amount.amount).first()
    if same and not is_out_of_date(same):
        return same
    series = f"{_PREFIXES[level]}-{today.year}-"
    addressee_id = first.document.terms.get("addressee_id", first.party_id)
    consequences = (
        describe(arrears.balances, today) for describe in NOTICE_CONSEQUENCES if is_notice
    )
    letter = Reminder(
        number=f"{series}{Reminder.objects.filter(number__startswith=series).count() + 1:06}",
        level=level,
        party=first.party,
        # Whoever was to pay, the customer stays liable (8.2.3, 8.2.4).
        addressee=first.party if is_notice else Party.objects.get(pk=addressee_id),
        dated=today,
        amount=arrears.amount,
        currency=first.currency,
        not_yet_due={
            str(plan.document_id): str(later.amount) for plan, later in arrears.list_not_yet_due()
        },
        threat=next(filter(None, consequences), {}),
        made_by=user,
    )
    letter.content = _render(letter, arrears)
    letter.save()
    letter.balances.set(arrears.balances)
    return letter


def sum_left_to_pay(letter: Reminder) -> Money:
    """Return what a letter of that day would ask for now, on the same documents."""
    debts = (sum_due_before(each, letter.dated) for each in letter.list_chased())
    return Money.total(debts, letter.currency)


def is_out_of_date(letter: Reminder) -> bool:
    """Tell whether a letter's PDF, which never changes, asks for a sum that is no longer right."""
    lists_others = len(letter.list_chased()) != letter.balances.count()
    return lists_others or sum_left_to_pay(letter) != letter.amount


def why_not_current(letter: Reminder) -> Text | None:
    """Return the reason why nothing that a letter asks for is chased any more, if so."""
    if letter.is_settled():
        return _("All that it asks for is settled, so it is not sent.")
    if not letter.is_current():
        return _(
            "What it asks for is paid, on hold or put off by a payment plan, so it is not sent."
        )
    return None


def find_later_letters(letter: Reminder | OuterRef) -> QuerySet[Reminder]:
    """Return the letters that were written after this one about any of its documents."""
    pk: Any = letter.pk if isinstance(letter, Reminder) else letter
    return Reminder.objects.filter(balances__reminders__pk=pk, pk__gt=pk).defer("content")


def bring_up_to_date(letter: Reminder, user: User | None) -> Reminder:
    """Return the letter if its sum is still right, or else write a reminder for what is left.

    The caller holds the lock.
    """
    if not is_out_of_date(letter):
        return letter
    today = timezone.localdate()
    if cause := why_not_current(letter):
        raise StepRefusedError(cause)
    if later := find_later_letters(letter).first():
        raise StepRefusedError(_("{letter} has replaced it.").format(letter=later))
    late = list(find_overdue(today).filter(reminders=letter))
    # A formal notice is a manager's decision, so it is never written again without one.
    if letter.level == Reminder.Level.NOTICE or not late:
        raise StepRefusedError(_("It asks for a sum that is no longer right, so it is not sent."))
    return write_letter(Arrears(late, today), Reminder.Level.REMINDER, user)


def find_enforcement_day(notice: Reminder) -> date | None:
    """Return the first day on which a formal notice may be enforced, if it was received.

    That is the day after the ten working days that follow its receipt.
    """
    if notice.received_on is None:
        return None
    calendar = Issuer.objects.get().calendar
    last = calendar.add_working_days(notice.received_on, delays.NOTICE_WORKING_DAYS)
    return last + timedelta(1)


def _find_first_notice_day(late: LateSum) -> date:
    has_delegate = late.balance.document.terms.get("is_delegate", False)
    return delays.notice_possible_on(late.due_on, has_delegate=has_delegate)


def _render(letter: Reminder, arrears: Arrears) -> bytes:
    late = [it for each in arrears.balances if (it := Lateness.of(each))]
    penalties = total_of(it.interest(letter.dated) + it.recovery_fee for it in late)
    context = {
        "letter": letter,
        "sums": arrears.sums,
        "not_yet_due": arrears.list_not_yet_due(),
        "contract": arrears.first.document.contract,
        # A letter gives no figure for the penalties while a part of them is unknown.
        "penalties": ZERO if any(it.lacks_rate(letter.dated) for it in late) else penalties,
        "currency": letter.currency,
    }
    return render_letter(f"documents/payments/{letter.level}.html", letter.addressee, context)


@business_action(Role.CLERK, LOCK)
def record_receipt(notice: Reminder, day: date, user: User) -> None:
    """Record the day on which the party received a formal notice."""
    if notice.level != Reminder.Level.NOTICE or not notice.dated <= day <= timezone.localdate():
        raise StepRefusedError(_("A formal notice is received between its date and today."))
    notice.received_on = day
    notice.save(update_fields=["received_on"])
    record_action(notice, gettext_lazy("Receipt recorded"), user)

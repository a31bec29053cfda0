"""This module closes the account of each customer who leaves a contract (10.2, 10.6.3)."""

from dataclasses import dataclass
from datetime import date, timedelta

from django.db.models import QuerySet, Sum
from django.utils import translation

from quotepart.billing.models import Charge, Document, Notice, Party, Scope
from quotepart.billing.models.ledger import ScopeQuerySet
from quotepart.contracts.hta.charges import HTA
from quotepart.contracts.hta.correspondence.letters import render_contract_letter
from quotepart.contracts.hta.models import Contract
from quotepart.contracts.hta.terms import ContractTerms
from quotepart.core.money import ZERO, total_of
from quotepart.core.periods import add_months, next_month
from quotepart.payments.models import Balance


@dataclass(frozen=True)
class FinalAccount:
    """This is the account of a customer who holds the contract no more from `ends_on`."""

    contract: Contract
    customer: Party
    ends_on: date
    is_transfer: bool

    @property
    def last_day(self) -> date:
        return self.ends_on - timedelta(1)

    @property
    def payable_on(self) -> date:
        return add_months(self.ends_on, 1)

    @property
    def scope(self) -> ScopeQuerySet:
        return Scope.objects.filter(activity=HTA.name, key=self.contract.pk)

    @property
    def charges(self) -> QuerySet[Charge]:
        return Charge.objects.filter(
            scope__in=self.scope, party__in=self.customer.with_duplicates()
        )

    @property
    def documents(self) -> QuerySet[Document]:
        return Document.objects.filter(pk__in=self.charges.values("line__document"))

    def is_settled(self) -> bool:
        """Tell whether billing has passed the last month, with nothing held back or to invoice."""
        last_due_on = next_month(self.last_day)
        problems = Notice.objects.filter(scope__in=self.scope, level=Notice.Level.PROBLEM)
        if self.is_transfer:
            # Later problems are about the successor's months.
            problems = problems.exclude(due_on__gt=last_due_on)
        return (
            self.scope.exists()
            and not self.scope.behind(last_due_on).exists()
            and not self.charges.filter(line=None).exists()
            and not problems.exists()
        )


def list_final_accounts(terms: ContractTerms) -> list[FinalAccount]:
    """Return the account of each customer whose last day is known, in the order they leave.

    A customer who takes the contract back has a single account, for when it leaves again.
    """
    contract, holder = terms.contract, terms.contract.party
    accounts: dict[Party, FinalAccount] = {}
    for each in terms.amendments:
        if each.new_customer and each.day < terms.stop:
            if each.day > contract.starts_on:
                accounts[holder] = FinalAccount(contract, holder, each.day, is_transfer=True)
            holder = each.new_customer
            accounts.pop(holder, None)
    if ends_on := terms.life.ends_on:
        accounts[holder] = FinalAccount(contract, holder, ends_on, is_transfer=False)
    return list(accounts.values())


@translation.override("fr")
def render_final_account(account: FinalAccount) -> bytes:
    """Render a customer's charges by kind, as a draft until they are all invoiced."""
    invoiced, pending = (
        dict(
            account.charges.filter(line__isnull=is_pending)
            .values_list("kind")
            .annotate(Sum("amount"))
            .order_by()
        )
        for is_pending in (False, True)
    )
    balances = Balance.objects.filter(document__in=account.documents)
    return render_contract_letter(
        "final_account",
        account.contract,
        account.last_day,
        account=account,
        rows=[
            (kind.label, invoiced.get(kind.code, ZERO), pending.get(kind.code, ZERO))
            for kind in HTA.kinds
            if kind.code in invoiced | pending
        ],
        invoiced=sum(invoiced.values(), ZERO),
        pending=sum(pending.values(), ZERO),
        last_documents=account.documents.filter(issued_on__gte=add_months(account.ends_on, -1)),
        outstanding=total_of(balances.values_list("outstanding", flat=True)),
        is_draft=not account.is_settled(),
    )

"""What billing shows on other objects' pages."""

from collections.abc import Callable, Iterable
from decimal import Decimal
from typing import Any

from django.db.models import QuerySet, Sum
from django.urls import reverse
from django.utils.http import urlencode

from quotepart.billing.activities import Activity
from quotepart.billing.models import Charge, Notice, Party, Scope
from quotepart.billing.models.ledger import ScopeQuerySet
from quotepart.core.models import Job
from quotepart.core.money import ZERO, round_to_unit

MAX_CHARGES_SHOWN = 20

# Each app's part of a party's page: a template, and what it needs to know of the party.
PARTY_PANELS: list[tuple[str, Callable[[Party], dict[str, Any]]]] = []


def scopes_of(activity: Activity, keys: Iterable[object]) -> ScopeQuerySet:
    return Scope.objects.filter(activity=activity.name, key__in=[str(key) for key in keys])


def ledger_state(scopes: ScopeQuerySet) -> dict[str, Any]:
    """For `billing/parts/state.html`. Call it before reading amounts, or a page could stop
    refreshing on figures from just before the job ended."""
    return {
        "is_live": scopes.stale().filter(failed_job=None).exists(),
        "failed_job": Job.objects.filter(scope__in=scopes).first(),
        "notices": Notice.distinct(Notice.objects.filter(scope__in=scopes)[:MAX_CHARGES_SHOWN]),
    }


def charge_table(charges: QuerySet[Charge], **list_filter: str | int) -> dict[str, Any]:
    """For `billing/parts/charges.html`: the latest charges, and a link to them all."""
    linked = charges.select_related("party", "line__document", "corrects__line__document")
    return {
        "charges": list(linked.order_by("-due_on", "subject", "kind", "pk")[:MAX_CHARGES_SHOWN]),
        "charge_count": charges.count(),
        "all_charges_url": f"{reverse('admin:billing_charge_changelist')}?{urlencode(list_filter)}",
    }


def scope_ledger(activity: Activity, key: object) -> dict[str, Any]:
    """For `billing/charged_fact.html`, on the page of a fact that is a scope by itself."""
    scopes = scopes_of(activity, [key])
    return ledger_state(scopes) | charge_table(
        Charge.objects.filter(scope__in=scopes), scope__activity=activity.name, scope__key=str(key)
    )


def balances(party: Party) -> list[tuple[str, Decimal, Decimal, Decimal]]:
    """For each currency: what is on documents, what is not yet, and both. Before tax."""
    issued = dict(party.document_set.values_list("currency").annotate(Sum("net")).order_by())
    charges = Charge.objects.pending().filter(party=party)
    pending = dict(charges.values_list("currency").annotate(Sum("amount")))
    sums = [
        (currency, issued.get(currency, ZERO), round_to_unit(pending.get(currency, ZERO), currency))
        for currency in sorted(issued | pending)
    ]
    return [(currency, done, to_come, done + to_come) for currency, done, to_come in sums]

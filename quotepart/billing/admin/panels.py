"""What billing shows on other objects' pages."""

from collections.abc import Iterable
from typing import Any

from django.db.models import QuerySet
from django.urls import reverse
from django.utils.http import urlencode

from quotepart.billing.activities import Activity
from quotepart.billing.models import Charge, Notice, Scope
from quotepart.billing.models.ledger import ScopeQuerySet
from quotepart.core.models import Job

MAX_CHARGES_SHOWN = 50


def scopes_of(activity: Activity, keys: Iterable[object]) -> ScopeQuerySet:
    return Scope.objects.filter(activity=activity.name, key__in=[str(key) for key in keys])


def ledger_state(scopes: ScopeQuerySet) -> dict[str, Any]:
    """For `billing/parts/state.html`. Call it before reading amounts, or a page could stop
    refreshing on figures from just before the job ended."""
    return {
        "is_live": scopes.stale().filter(failed_job=None).exists(),
        "failed_job": Job.objects.filter(scope__in=scopes).first(),
        "notices": list(Notice.objects.filter(scope__in=scopes)[:MAX_CHARGES_SHOWN]),
    }


def charge_table(charges: QuerySet[Charge], **list_filter: str | int) -> dict[str, Any]:
    """For `billing/parts/charges.html`: the latest charges, and a link to them all."""
    linked = charges.select_related("party", "line__document", "corrects__line__document")
    return {
        "charges": list(linked.order_by("-due_on", "subject", "kind", "pk")[:MAX_CHARGES_SHOWN]),
        "charge_count": charges.count(),
        "all_charges_url": f"{reverse('admin:billing_charge_changelist')}?{urlencode(list_filter)}",
    }

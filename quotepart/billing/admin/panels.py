"""This module holds what billing shows on other pages, and the hooks that extend its own."""

from collections.abc import Callable, Iterable
from typing import Any

from django.db.models import Q, QuerySet
from django.http import HttpRequest
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils.http import urlencode

from quotepart.billing.activities import Activity
from quotepart.billing.models import Charge, Document, Notice, Party, Scope
from quotepart.billing.models.ledger import ScopeQuerySet
from quotepart.core.admin.pages import Button
from quotepart.core.admin.requests import get_signed_in_user
from quotepart.core.currency import Money
from quotepart.core.db.sums import ExactSum
from quotepart.core.models import Job, User

MAX_CHARGES_SHOWN = 20
_NOTICES_READ, _NOTICES_SHOWN = 100, 4

# A panel is another app's part of a page: a template, and a function that builds its context from
# the page's object.
Panel = tuple[str, Callable[[Any], dict[str, Any]]]
PARTY_PANELS: list[Panel] = []
DOCUMENT_PANELS: list[Panel] = []
# Each function returns the buttons of the actions that this user may take on the page's object.
PARTY_ACTIONS: list[Callable[[Party, User], Iterable[Button]]] = []
DOCUMENT_ACTIONS: list[Callable[[Document, User], Iterable[Button]]] = []


def render_panels(panels: list[Panel], obj: object, request: HttpRequest) -> list[str]:
    return [render_to_string(template, context(obj), request) for template, context in panels]


def list_action_buttons(
    sources: list[Callable[[Any, User], Iterable[Button]]], obj: object, request: HttpRequest
) -> list[Button]:
    return [button for source in sources for button in source(obj, get_signed_in_user(request))]


def scopes_of(activity: Activity, keys: Iterable[object]) -> ScopeQuerySet:
    return Scope.objects.filter(activity=activity.name, key__in=[str(key) for key in keys])


def read_ledger_state(scopes: ScopeQuerySet, **about: str) -> dict[str, Any]:
    """Return the context of `billing/parts/state.html`.

    Call this before reading amounts. Otherwise a page could stop refreshing while it shows figures
    from just before the job ended.
    """
    is_live = scopes.stale().filter(failed_job=None).exists()
    current = Notice.objects.current().filter(scope__in=scopes, **about)
    notices = Notice.distinct(current[:_NOTICES_READ])
    return {
        "is_live": is_live,
        "failed_job": Job.objects.filter(scope__in=scopes).first(),
        "notices": notices[:_NOTICES_SHOWN],
        "has_more_notices": len(notices) > _NOTICES_SHOWN,
    }


def build_charge_table(charges: QuerySet[Charge], **list_filter: str | int) -> dict[str, Any]:
    """Return the latest charges and a link to them all, for `billing/parts/charges.html`."""
    linked = charges.select_related("party", "line__document", "corrects__line__document")
    return {
        "charges": list(linked.order_by("-due_on", "subject", "kind", "pk")[:MAX_CHARGES_SHOWN]),
        "charge_count": charges.count(),
        "all_charges_url": f"{reverse('admin:billing_charge_changelist')}?{urlencode(list_filter)}",
    }


def scope_ledger(activity: Activity, key: object) -> dict[str, Any]:
    """Return the context of `billing/charged_fact.html` for a fact that is a scope by itself."""
    scopes = scopes_of(activity, [key])
    return read_ledger_state(scopes) | build_charge_table(
        Charge.objects.filter(scope__in=scopes), scope__activity=activity.name, scope__key=str(key)
    )


def part_ledger(activity: Activity, key: object, own: Q, link: str = "") -> dict[str, Any]:
    """Return the same context as `scope_ledger` for a fact that is only part of a scope.

    It holds the charges that match `own`, and the notices that lead to `link`.
    """
    scopes = scopes_of(activity, [key])
    charges = Charge.objects.filter(own, scope__in=scopes)
    state = read_ledger_state(scopes, link=link)
    table = build_charge_table(charges, scope__activity=activity.name, scope__key=str(key))
    return state | table | {"is_part": True}


def sum_still_to_issue(party: Party) -> list[tuple[str, Money]]:
    pending = Charge.objects.pending().filter(party=party)
    sums = pending.values_list("currency").annotate(whole=ExactSum("amount")).order_by("currency")
    return [(currency, Money.rounded(amount, currency)) for currency, amount in sums]
